"""Making QIS4 workbooks as a user would, and looking into them with openpyxl."""

import numpy as np
import openpyxl
import pytest

from tests.support.data import case
from xladdin.workbooks.qis4.run import new_workbook

CASES = ("guide-example", "external-tail", "trapezium", "predefined-factors")
SHEETS = ("cumulative data", "parameters", "results", "future cashflows", "s.e. analysis")
DATA = SHEETS[0]


def made_up_rows(years, ages=None, seed=0, scale=1000.0):
    """A ragged cumulative triangle or trapezium with decaying factors."""
    random, ages = np.random.default_rng(seed), ages or years
    factors = 1 + np.exp(-0.35 * np.arange(ages - 1)) * random.lognormal(0, 0.25, (years, ages - 1))
    amounts = scale * random.uniform(0.7, 1.3, (years, 1)) * np.cumprod(np.insert(factors, 0, 1, axis=1), axis=1)
    return [np.round(row[: years - origin], 2).tolist() for origin, row in enumerate(amounts)]


def as_cells(rows):
    """The rows by address, with their corner in B31."""
    letter = openpyxl.utils.get_column_letter
    return {f"{letter(2 + k)}{32 - len(rows) + i}": value for i, row in enumerate(rows) for k, value in enumerate(row)}


def pasted(rows):
    """As `as_cells`, with the blanks that pasting the whole rectangle brings."""
    return as_cells([[*row, *[None] * (len(rows[0]) - len(row))] for row in rows])


def edit(path, typed):
    """Type {sheet: {address: value}} into the file with openpyxl, which also rewrites the whole package."""
    book = openpyxl.load_workbook(path, keep_vba=path.suffix == ".xlsm")
    for sheet, cells in typed.items():
        for address, value in cells.items():
            book[sheet][address] = value
    book.save(path)
    return path


def our_book(path, typed):
    path.write_bytes(new_workbook())
    return edit(path, typed)


def foreign_book(path, typed):
    book = openpyxl.Workbook()
    book.active.title = DATA
    for name in SHEETS[1:]:
        book.create_sheet(name)
    book.save(path)
    return edit(path, typed)


def values(path, formulas=False):
    """{sheet: {address: value}} of the visible sheets' non-empty cells."""
    book = openpyxl.load_workbook(path, data_only=not formulas)
    return {
        sheet.title: {
            cell.coordinate: cell.value for row in sheet.iter_rows() for cell in row if cell.value not in (None, "")
        }
        for sheet in book
        if sheet.sheet_state == "visible"
    }


def page_text(path):
    return " ".join(str(value).strip() for value in values(path)["results"].values())


def assert_matches(path, name):
    found = values(path)
    for sheet, cells in case(f"qis4/{name}")["computed"].items():
        assert {address: found[sheet].get(address) for address in cells} == pytest.approx(cells, rel=1e-9, abs=1e-9)


def assert_same_results(path, other):
    """The same cells are filled with the same values. The time of the run may differ."""
    one, two = values(path), values(other)
    for sheet in SHEETS:
        ours, theirs = (
            {a: v for a, v in book[sheet].items() if not str(v).startswith("Evaluated ")} for book in (one, two)
        )
        assert ours == {a: v if isinstance(v, str) else pytest.approx(v, rel=1e-12) for a, v in theirs.items()}
