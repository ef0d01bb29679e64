"""Results as text, data, pictures and documents. Nothing here prints."""
