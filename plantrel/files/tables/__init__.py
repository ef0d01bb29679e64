"""The one reader of CSV files and workbooks: their titles, headings, units, body and totals."""
