"""Reports as a user handles them: by the labels on their sheets."""

import openpyxl

from xladdin.books.saved import SavedBook
from xladdin.reading.grid import address, position
from xladdin.reading.options import Choice, Flag, Number

QUICK = {"individual-payments": {"simulations": 5}}
"""Options that make an example quick."""


def label(name):
    return name.replace("_", " ")


def setting_cell(book, name):
    """`book` is a saved or a live one."""
    (row,) = (
        row
        for (row, column), cell in book.read("settings").filled().items()
        if (column, str(cell).lower()) == (1, label(name))
    )
    return address(row, 2)


def edit(path, cells=None, **settings):
    """`cells` is {sheet: {address: entry}}. A sheet that is not there is added."""
    book, cells = SavedBook(path), dict(cells or {})
    cells["settings"] = cells.get("settings", {}) | {setting_cell(book, name): v for name, v in settings.items()}
    for sheet, entries in cells.items():
        if sheet not in book.sheet_names():
            book.add_sheet(sheet)
        for cell, entry in entries.items():
            book.write(sheet, position(cell), [[entry]])
    path.write_bytes(book.content())
    return path


def shown(path):
    """{sheet: {address: value}} of the visible sheets, without the lines that tell one run from another."""
    sheets = [sheet for sheet in openpyxl.load_workbook(path, data_only=True) if sheet.sheet_state == "visible"]
    cells = {}
    for sheet in sheets:
        end = next((c.row for c in sheet["A"] if c.value == "Assumptions"), None)
        rows = sheet.iter_rows(max_row=end)
        cells[sheet.title] = {c.coordinate: c.value for row in rows for c in row if c.value not in (None, "")}
    return cells


def summary_text(rows):
    return " ".join(" ".join(str(cell) for row in rows for cell in row if cell is not None).split())


def other_values(option):
    """Values that an option of one value takes, besides its default."""
    kind = option.kind
    if isinstance(kind, Flag):
        return ["no" if option.default else "yes"]
    if isinstance(kind, Choice):
        return [name for name in kind.names if name != option.default]
    values = []
    for value in (1.05, 0.04, 3.0, 80.0, 1000.0) if isinstance(kind, Number) else ():
        try:
            values += [value] * (kind.read(value) != option.default)
        except ValueError:
            continue
    return values
