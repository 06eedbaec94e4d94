"""Bad input gets one message that names the cell and the remedy, and no input changes."""

import openpyxl
import pytest

from tests.support.data import GUIDE_CSV, case
from tests.support.qis4_books import DATA, as_cells, edit, foreign_book, made_up_rows, our_book, page_text, values

GUIDE = case("qis4/guide-example")["typed"]
FLOWS = "future cashflows"


def shifted(rows, down=0, right=0):
    return as_cells([[None] * right + row for row in rows] + [[]] * -down)


def refused(qis4, path):
    before = path.read_bytes()
    status, out, error = qis4("evaluate", path, "--in-place")
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert path.read_bytes() == before
    return error


@pytest.mark.parametrize(
    "sheet, cell, value, remedy",
    [
        (DATA, "E27", "n.a.", 'holds the text "n.a.". Enter a number or clear the cell.'),
        (DATA, "E27", "#DIV/0!", "holds the error #DIV/0!"),
        (DATA, "E27", True, "holds TRUE"),
        (DATA, "E27", "=E26*2", "no saved value"),
        (DATA, "E27", 1e200, "too large"),
        (DATA, "F27", None, "latest amount"),
        (DATA, "B31", None, "bottom-left corner"),
        (DATA, "K23", 2e6, "more development years"),
        (DATA, "B32", 5000, "below the input area"),
        (DATA, "B1", 5000, "at most 30"),
        (DATA, "D1", "Marine", "Motor liability"),
        (DATA, "L1", -0.1, "at least 0"),
        (DATA, "J45", 0.75, "not 0.75"),
        (DATA, "S45", 100, "below 100"),
        (DATA, "Y44", 0, "above 0"),
        (DATA, "Z45", 2.5, "whole number"),
        (DATA, "J44", "=1+1", "a result belongs there"),
        (FLOWS, "B1", -1, "-100%"),
        (FLOWS, "D3", -1.5, "-100%"),
        (FLOWS, "C3", 4.5, "not 3"),
        (FLOWS, "D2", None, "gap"),
        ("parameters", "F2", "x", "above 0"),
    ],
)
def test_one_bad_cell(qis4, tmp_path, sheet, cell, value, remedy):
    error = refused(qis4, edit(foreign_book(tmp_path / "book.xlsx", GUIDE), {sheet: {cell: value}}))
    assert error.startswith(f"'{sheet}'!{cell} ") and remedy in error


TRAPEZIUM = made_up_rows(6, 4)


@pytest.mark.parametrize(
    "typed, cell",
    [
        ({DATA: {}}, "B31"),
        ({DATA: as_cells([[100]])}, "B30"),
        ({DATA: as_cells([[100], [200]])}, "C30"),
        ({DATA: shifted(made_up_rows(5), down=-1)}, "B31"),
        ({DATA: shifted(made_up_rows(5), right=1)}, "B31"),
        ({DATA: as_cells(made_up_rows(31))}, "B1"),
        ({DATA: as_cells(made_up_rows(6)[:-1])}, "G27"),
        ({DATA: as_cells([[0, 1, 2, 3], *made_up_rows(4)])}, "B27"),
        ({DATA: as_cells([[2018 + i, *row] for i, row in enumerate(TRAPEZIUM)])}, "B26"),
        ({DATA: as_cells(TRAPEZIUM), "parameters": {"F2": 2, "F4": 1.1}}, "F3"),
        ({DATA: as_cells(TRAPEZIUM), "parameters": {f"F{row}": 1.01 for row in range(2, 32)}}, "F31"),
        ({DATA: as_cells(TRAPEZIUM), FLOWS: {"C3": 0.03}}, "C2"),
    ],
)
def test_a_bad_layout(qis4, tmp_path, typed, cell):
    assert f"'!{cell} " in refused(qis4, foreign_book(tmp_path / "book.xlsx", typed))


@pytest.mark.parametrize("name", [DATA, "parameters", "results", FLOWS, "s.e. analysis"])
def test_a_missing_sheet(qis4, tmp_path, name):
    book = openpyxl.load_workbook(path := foreign_book(tmp_path / "book.xlsx", GUIDE))
    book[name].title = "renamed"
    book.save(path)
    assert f"no sheet '{name}'" in refused(qis4, path)


def test_a_protected_sheet(qis4, tmp_path):
    book = openpyxl.load_workbook(path := foreign_book(tmp_path / "book.xlsx", GUIDE))
    book["results"].protection.sheet = True
    book.save(path)
    assert "'results' is protected" in refused(qis4, path)


def test_a_file_that_is_open_read_only_or_damaged(qis4, tmp_path):
    path = foreign_book(tmp_path / "book.xlsx", GUIDE)
    (lock := tmp_path / "~$book.xlsx").touch()
    assert "open in Excel" in refused(qis4, path)
    lock.unlink()
    path.chmod(0o444)
    assert "read-only" in refused(qis4, path)
    path.chmod(0o644)
    path.write_bytes(path.read_bytes()[:900])
    assert "book.xlsx" in refused(qis4, path)
    assert list(tmp_path.iterdir()) == [path]


def test_a_refusal_takes_earlier_results_away_and_keeps_the_inputs(qis4, tmp_path):
    path = our_book(tmp_path / "book.xlsx", GUIDE)
    typed = values(path)
    qis4("evaluate", path, "--in-place")
    assert qis4("evaluate", edit(path, {DATA: {"E27": "n.a."}}), "--in-place")[0] == 2
    found = values(path)
    assert found[DATA] == typed[DATA] | {"E27": "n.a."} and found[FLOWS] == typed[FLOWS]
    assert all(isinstance(value, str) for value in found["results"].values()) and "E27" in page_text(path)


def test_the_users_words_on_our_results_page_are_never_overwritten(qis4, tmp_path):
    path = edit(our_book(tmp_path / "book.xlsx", GUIDE), {"results": {"D9": "seen", "K2": 7, "B6": "mine"}})
    assert "'results'!B6" in refused(qis4, path)
    assert qis4("evaluate", edit(path, {"results": {"B6": None}}), "--in-place")[0] == 0
    assert [values(path)["results"][address] for address in ("D9", "K2")] == ["seen", 7]


def test_no_command_overwrites_its_input_or_a_workbook_by_accident(qis4, tmp_path):
    path = foreign_book(tmp_path / "book.xlsx", GUIDE)
    before = path.read_bytes()
    for words, remedy in (
        (["evaluate", path, "-o", path], "--in-place"),
        (["cleanup", path, "-o", path], "--in-place"),
        (["cleanup", path], "required"),
        (["new", path], "--force"),
        (["evaluate", path, "-o", tmp_path / "other.xlsm"], ".xlsx"),
        (["evaluate", path, "--incremental"], "--sheet"),
        (["evaluate", GUIDE_CSV, "--in-place"], "-o"),
        (["evaluate", GUIDE_CSV, "-o", tmp_path / "no" / "out.xlsx"], "folder"),
    ):
        status, _, error = qis4(*words)
        assert status == 2 and remedy in error, words
    assert qis4("evaluate", path)[0] == 0
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]
