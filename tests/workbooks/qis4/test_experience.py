"""The range that experience supports, on `results`."""

import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from scipy import stats

from tests.support import plain_qis4
from tests.support.data import DATA as TEST_DATA
from tests.support.data import GUIDE_CSV, ROOT, plain_triangle
from tests.support.edits import Edit
from tests.support.engine import caller_book
from tests.support.qis4_books import DATA, SHEETS, as_cells, made_up_rows
from xladdin.books.draft import DraftBook
from xladdin.books.saved import SavedBook
from xladdin.data.triangle import Triangle
from xladdin.reading.grid import address, position
from xladdin.workbooks.qis4.record import RECORD_SHEET
from xladdin.workbooks.qis4.run import clean_up, evaluate_book, new_draft, set_measure

ROWS = [row[~np.isnan(row)].tolist() for row in plain_triangle(GUIDE_CSV)]
QUANTILES = [f"H{row}" for row in range(9, 15)]


def plain_range(rows, levels=(50, 75, 90, 95, 99, 99.5)):
    mack, _ = plain_qis4.evaluate(rows)
    spread = 0.72 * (mack["standard_error"] / mack["reserve"]) ** 0.5
    return [mack["reserve"] * (1 + spread * stats.t(6).ppf(level / 100) / 4) ** 4 for level in levels]


def enter(book, sheet, cells):
    for cell, value in cells.items():
        book.write(sheet, position(cell), [[float(value) if type(value) is int else value]])
    return book


def run(book, rows=ROWS, **typed):
    evaluate_book(enter(book, DATA, as_cells(rows) | typed))
    return page(book)


def page(book):
    return {address(*place): cell for place, cell in book.read("results").filled().items()}


def saved(number):
    book = SavedBook(TEST_DATA / "formats" / f"qis4-{number}.xlsx")
    clean_up(book)
    return enter(book, "parameters", {f"F{row}": None for row in range(2, 31)})


BOOKS = {"new": new_draft, "foreign": lambda: DraftBook(SHEETS), "1": lambda: saved(1), "2": lambda: saved(2)}


@pytest.mark.parametrize("kind", BOOKS)
def test_it_is_around_the_reserve_without_tail_and_clean_up_clears_it(kind):
    found = run(book := BOOKS[kind](), Y44=1.3)
    assert [found[cell] for cell in QUANTILES] == pytest.approx(plain_range(ROWS), rel=1e-9)
    assert (found["H5"], found["H6"]) == ("Experience", "without tail") and "risk margin" in found["E4"]
    assert "between {:,.0f} and {:,.0f};".format(*plain_range(ROWS, (5, 95))) in found["A15"]
    clean_up(book)
    assert not page(book).keys() & {"H6", "A15", "E4", *QUANTILES}


def test_an_earlier_workbook_of_part_years_gets_a_reason_in_excel_within_the_calls(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes((TEST_DATA / "formats" / "qis4-2.xlsx").read_bytes())
    book = caller_book(path)
    evaluate_book(book.live())
    assert len(book.calls) <= 60
    assert book.cells("results")["H9"] == "n/a" and "whole years only" in book.cells("results")["A15"]


def test_an_earlier_workbook_gets_the_columns_look_in_place(tmp_path):
    run(book := saved(1), made_up_rows(8, scale=10))
    (path := tmp_path / "book.xlsx").write_bytes(book.content())
    sheet = openpyxl.load_workbook(path)["results"]
    assert sheet.column_dimensions["H"].width >= 14 and sheet["H5"].font.bold
    assert sheet["H12"].number_format.startswith("#,##0.00;")


def changed(row, column, value):
    return [[value if (i, k) == (row, column) else cell for k, cell in enumerate(r)] for i, r in enumerate(ROWS)]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([[2e7 - cell for cell in row] for row in ROWS], "not above zero"),
        ([row[:5] for row in ROWS], "fewer than 6 years"),
        (changed(2, 1, None), "blanks"),
        (changed(2, 0, 0), "zero or negative"),
        ([[row[min(k, 2)] for k in range(len(row))] for row in ROWS], "so few payments"),
        ([[100 + i * k / 100 + 50 * k for k in range(7 - i)] for i in range(7)], "3% to 100%"),
        (changed(6, 0, 1), "3% to 100%"),
    ],
)
def test_a_triangle_unlike_the_evidence_gets_a_reason_in_place_of_the_last_range(rows, reason):
    run(book := new_draft())
    clean_up(book)
    found = run(book, rows)
    assert {found[cell] for cell in QUANTILES} == {"n/a"} and reason in found["A15"]


def test_incurred_and_predefined_factors_get_a_reason():
    set_measure(book := new_draft(Triangle.of(plain_triangle(GUIDE_CSV))), "incurred")
    assert "paid claims only" in run(book)["A15"]
    book = enter(new_draft(), "parameters", {f"F{row}": 1.01 for row in range(2, 10)})
    assert run(book)["H12"] == pytest.approx(plain_range(ROWS)[3])
    found = run(enter(book, "parameters", {"F10": 1.01}))
    assert found["H12"] == "n/a" and "predefined" in found["A15"]


@pytest.mark.parametrize(
    ("kind", "cell", "entry"), [("new", "H9", 7), ("new", "A15", "mine"), ("foreign", "H5", "mine"), ("1", "H14", 7)]
)
def test_it_gives_way_to_the_users_entries(kind, cell, entry):
    book = enter(BOOKS[kind](), "results", {cell: entry})
    for _ in range(2):
        found = run(book)
        assert (found[cell], round(found["B6"])) == (entry, 15_805_998) and "risk margin" in found["E15"]
        assert "H12" not in found and f"taken: {cell}." in " ".join(str(text).strip() for text in found.values())
    clean_up(book)
    assert page(book)[cell] == entry
    assert run(enter(book, "results", {cell: None}))["H12"] == pytest.approx(plain_range(ROWS)[3])


def test_it_follows_its_page():
    found = run(enter(DraftBook(SHEETS), "results", {"B2": "Our board paper"}))
    assert found["H15"] == pytest.approx(plain_range(ROWS)[3]) and found["E15"] == "95% quantile"
    run(book := new_draft())
    found = run(enter(Edit("results", "columns", 8, 1).on_draft(book), "results", {"H12": 7}), rows := made_up_rows(9))
    assert (found["H12"], found["I12"]) == (7, pytest.approx(plain_range(rows)[3]))


def test_without_the_record_the_column_is_still_known_as_output():
    run(book := new_draft())
    del book.sheets[RECORD_SHEET]
    clean_up(enter(book, "results", {"H7": 7}))
    assert {cell: value for cell, value in page(book).items() if cell[0] == "H"} == {"H5": "Experience", "H7": 7}


def test_a_new_workbook_needs_no_scipy(tmp_path):
    code = "import sys, xladdin.cli; xladdin.cli.main(sys.argv[1:]); sys.exit('scipy' in sys.modules)"
    words = [sys.executable, "-c", code, "evaluate", GUIDE_CSV, "-o", path := tmp_path / "book.xlsx"]
    assert subprocess.run(words, cwd=ROOT, capture_output=True, check=False).returncode == 0
    assert openpyxl.load_workbook(path)["results"]["H12"].value == pytest.approx(plain_range(ROWS)[3])
