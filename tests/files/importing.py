"""Import a table, and look at the file or at the refusal."""

import openpyxl
import yaml


def written(run, table, *options, target=40):
    """Return the plant file's data, as text, and what was said on the way."""
    name = table if table == "book.xlsx" else run.write("e.csv", table)
    result = run("import", name, *options, "--target", target)
    return yaml.load(result.stdout, yaml.BaseLoader), result.stderr


def refusal(run, table, *options):
    name = table if table == "book.xlsx" else run.write("e.csv", table)
    result = run("import", name, *options, "--target", 40, status=2)
    assert not result.stdout
    return result.stderr


def workbook(table):
    """Return a workbook that holds comma-separated text, with its whole numbers as numbers."""
    book = openpyxl.Workbook()
    for line in table.splitlines():
        book.active.append([int(c) if c.isdecimal() else c or None for c in line.split(",")])
    return book


def saved(book):
    book.save("book.xlsx")
    return "book.xlsx"
