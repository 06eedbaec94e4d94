"""A report that its user has worked in: the same figures or a refusal, and nothing lost."""

import json
import re
import shutil

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.office import convert
from tests.support.reports import edit, shown
from xladdin.books.book import Formula
from xladdin.books.draft import DraftBook
from xladdin.books.saved import SavedBook
from xladdin.cli import main
from xladdin.data.refusal import Refusal
from xladdin.workbooks import kinds


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    for name in ("bornhuetter-ferguson", "technical-provisions", "reid"):
        assert main(["run", name, "--example", "-o", str(folder / f"{name}.xlsx")]) == 0
    return folder


@pytest.fixture
def path(made, tmp_path):
    return shutil.copy(made / "bornhuetter-ferguson.xlsx", tmp_path / "report.xlsx")


@pytest.fixture(scope="module")
def originals(made):
    books = [SavedBook(path) for path in sorted(made.iterdir())]
    return [({name: b.read(name).filled() for name in b.sheet_names()}, kinds.refresh(b).reserve) for b in books]


@given(data=st.data())
def test_an_inserted_or_deleted_row_or_column_gives_the_same_figures_or_names_a_cell(originals, data):
    sheets, reserve = data.draw(st.sampled_from(originals))
    name = data.draw(st.sampled_from([name for name in sheets if name.startswith(("input", "s", "by origin"))]))
    axis, step = data.draw(st.sampled_from([0, 1])), data.draw(st.sampled_from([1, -1]))
    line = data.draw(st.integers(1, max(place[axis] for place in sheets[name]) + 1))
    book = DraftBook(list(sheets))
    for each, cells in sheets.items():
        book.sheets[each].cells = {place: cell for place, cell in cells.items() if cell != ""}
    book.sheets[name].cells = {
        tuple(k + step * (a == axis and k >= line) for a, k in enumerate(place)): cell
        for place, cell in book.sheets[name].cells.items()
        if step == 1 or place[axis] != line
    }
    try:
        assert kinds.refresh(book).reserve == pytest.approx(reserve, rel=1e-12)
    except Refusal as refusal:
        assert refusal.sheet == name and f"'{name}'!{refusal.cell}" in str(refusal)


@pytest.mark.parametrize(
    "cells, words",
    [
        ({"input triangle": {"C6": "n.a."}}, "'input triangle'!C6 holds the text"),
        ({"input triangle": {"B13": None}}, "'input triangle'!B13 is blank on the latest diagonal"),
        ({"input triangle": {"C13": 5.0}}, "'input triangle'!C13 holds 5, after the latest diagonal"),
        ({"input triangle": {"B14": 5.0}}, "'input triangle'!B14 holds 5, just outside"),
        ({"input by origin": {"B7": None}}, "'input by origin'!B7 is blank"),
        ({"input by origin": {"B7": -1.0}}, "'input by origin'!B7 holds -1"),
        ({"input by origin": {"C5": 0.7}}, "'settings'!B7 holds one value for all"),
        ({"settings": {"B5": 1000.0}}, "'settings'!B5 holds 1000, but Premium belongs on 'input by origin'"),
        ({"settings": {"B7": 80.0}}, "'settings'!B7 holds 80"),
        ({"settings": {"B9": 1.1, "B17": "weibull"}}, "Tail is at 'settings'!B9"),
        ({"by origin": {"D5": 123.0}}, "'by origin'!D5 holds 123, but a result belongs there"),
        ({"summary": {"A2": "Draft"}}, "'summary'!A2 holds the text"),
        ({"summary": {"B4": Formula("=1+1", 2.0)}}, "'summary'!B4 holds a formula"),
        ({"QIS4 report": {"C4": None}}, "has been changed"),
    ],
)
def test_a_refusal_names_the_cell_and_changes_nothing(qis4, path, cells, words):
    before = edit(path, cells).read_bytes()
    status, _, error = qis4("evaluate", path, "--in-place")
    assert status == 2 and words in error and path.read_bytes() == before


def test_the_users_own_sheets_cells_and_formulas_are_kept(qis4, path):
    own = {
        "mine": {"A1": "Signed off", "B1": 3.0},
        "summary": {"E4": "Agreed with finance", "B60": 7.0},
        "by origin": {"N5": 0.8, "B20": "Large claim"},
        "input triangle": {"A14": "Total", "B14": 1.0, "M5": 2.0},
        "settings": {"D7": "From the plan"},
    }
    edit(edit(path, own), {"mine": {"C1": Formula("=summary!B4", 1.0)}}, tail=1.1)
    assert qis4("evaluate", path, "--in-place")[0] == qis4("cleanup", path, "--in-place", "--keep-input")[0] == 0
    book = openpyxl.load_workbook(path)
    assert all(book[sheet][cell].value == value for sheet, cells in own.items() for cell, value in cells.items())
    assert book["mine"]["C1"].value == "=summary!B4" and book["by origin"]["D5"].value is None
    assert "not for reports" in qis4("cleanup", path, "--in-place")[2]
    assert json.loads(qis4("evaluate", path, "--json")[1])["tail_factor"] == 1.1


def test_moved_results_are_refused_until_they_are_cleared(qis4, path):
    before, book = shown(path)["by origin"], openpyxl.load_workbook(path)
    book["by origin"].insert_rows(6)
    del book["selected"]
    book.save(path)
    assert re.match("'by origin'!A7 .* moved", qis4("evaluate", path, "--in-place")[2])
    assert qis4("cleanup", path, "--in-place", "--keep-input")[0] == qis4("evaluate", path, "--in-place")[0] == 0
    assert shown(path)["by origin"] == pytest.approx(before) and shown(path)["selected"]["A4"] == "12-24"


def test_the_charts_follow_a_longer_table(qis4, made, tmp_path):
    def plotted():
        sheet = openpyxl.load_workbook(path)["QIS4 charts"]
        return [row for r, row in enumerate(sheet.values, 1) if not sheet.row_dimensions[r].hidden and any(row)]

    path = shutil.copy(made / "technical-provisions.xlsx", tmp_path / "report.xlsx")
    for tail in (1.0, None):
        assert qis4("evaluate", edit(path, tail=tail), "--in-place")[0] == 0
        capital = json.loads(qis4("evaluate", path, "--json")[1])["tables"]["capital"]
        assert [row[1] for row in plotted()[-len(capital) - 1 :]] == [
            "SCR at the start",
            *(pytest.approx(r["scr"]) for r in capital),
        ]
        assert "A3" not in shown(path)["charts"]


def test_without_a_macro_every_result_says_when_it_is_out_of_date(qis4, path, tmp_path):
    changes = {"same": {}, "setting": {"settings": {"B9": 1.1}}, "amount": {"input triangle": {"B6": 1.0}}}
    changes |= {"list": {"input by origin": {"B6": 1.0}}, "run again": {"settings": {"B9": 1.1}}}
    paths = [edit(shutil.copy(path, tmp_path / f"{name}.xlsx"), cells) for name, cells in changes.items()]
    assert qis4("evaluate", paths[-1], "--in-place")[0] == 0
    saved = convert(paths, tmp_path / "office")
    for name, sheets in zip(changes, map(shown, saved), strict=True):
        warned = ["OUT OF DATE" in sheets[sheet].get("A2", "") for sheet in ("summary", "charts", "by origin")]
        assert warned == [name not in ("same", "run again")] * 3, name
    assert qis4("evaluate", saved[1], "--in-place")[0] == 0
    assert shown(saved[1])["by origin"] == pytest.approx(shown(paths[-1])["by origin"])
