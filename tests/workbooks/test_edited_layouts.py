"""Inserting or deleting rows or columns gives the same figures or a refusal, and no old figure stays beside the new."""

import copy
import random
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Any

import pytest

from tests.support.data import DATA as TEST_DATA
from tests.support.data import case
from tests.support.edits import Edit
from tests.support.engine import caller_book
from tests.support.qis4_books import DATA, SHEETS, as_cells, made_up_rows
from xladdin.books.draft import DraftBook
from xladdin.books.editing.soundness import faults
from xladdin.books.saved import SavedBook
from xladdin.data.refusal import Refusal
from xladdin.reading.grid import position
from xladdin.workbooks import kinds
from xladdin.workbooks.calculator.settings import ROW_OF
from xladdin.workbooks.calculator.template import start_draft
from xladdin.workbooks.qis4.run import new_draft

OWN = [["year", 0, 1, 2, 3], [2020, 97, 151, 166, 171], [2021, 103, 149, 167], [2022, 211, 323], [2023, 401]]
CALCULATOR = {
    "settings": {f"B{ROW_OF[name]}": value for name, value in {"source": "own triangle", "year_end": 12}.items()}
    | {f"B{ROW_OF[name]}": value for name, value in {"discounting": "nominal", "loss_ratio": 0.7}.items()},
    "own triangle": {f"{'ABCDE'[k]}{row}": cell for row, cells in enumerate(OWN, 5) for k, cell in enumerate(cells)},
    "premium": {"A6": 2022, "F6": 500, "A7": 2023, "F7": 900},
    "rates": {"D6": 1, "E6": 0.03, "D7": 5, "E7": 0.04},
    "factors": {"C6": "simple", "D9": 1.07},
    "weights": {"A6": 2021, "C6": "x"},
    "methods": {"A6": 2023, "B6": "bornhuetter-ferguson"},
}
TYPED = {
    "guide": case("qis4/guide-example")["typed"],
    "predefined": case("qis4/predefined-factors")["typed"],
    "external tail": case("qis4/external-tail")["typed"],
    "30 years": {DATA: as_cells(made_up_rows(30))},
    "calculator": CALCULATOR,
}
LISTS = ("claims", "own triangle", "premium", "rates", "weights", "methods")
"""On these a user deletes a row in order to delete its entry."""


def type_in(book, typed):
    for sheet, cells in typed.items():
        for address, value in cells.items():
            book.write(sheet, position(address), [[float(value) if type(value) is int else value]])
    return book


@cache
def draft(name, evaluated):
    book = type_in(start_draft() if name == "calculator" else new_draft(), TYPED[name])
    (kinds.refresh if evaluated else kinds.clear_results)(book)
    return book


def change_the_inputs(book):
    """So that the figures of the next run differ from those on the sheets."""
    if DATA in book.sheet_names():
        return type_in(book, {DATA: {"B30": 1.37 * book.read(DATA).at(position("B30")), "J45": 90}})
    return type_in(
        book, {"settings": {f"B{ROW_OF['tail']}": 1.11, f"B{ROW_OF['tail_curve']}": None}, "factors": {"B9": 1.61}}
    )


@dataclass
class Outcome:
    figures: dict[str, Any]
    on_sheets: Counter

    @classmethod
    def of(cls, book):
        figures = {key: value for key, value in kinds.refresh(book).to_dict().items() if isinstance(value, float)}
        sheets = [name for name in book.sheet_names() if name not in ("QIS4 record", "last inputs", "claims")]
        cells = [(name, cell) for name in sheets for cell in book.read(name).filled().values()]
        unrounded = [(name, f"{x:.9g}") for name, x in cells if isinstance(x, float) and round(x, 4) != x]
        return cls(figures, Counter(unrounded))


def deletes_an_entry(edit, book):
    if edit.count > 0 or edit.sheet not in LISTS:
        return False
    lines = range(edit.at, edit.at - edit.count)
    if edit.axis == "columns":
        return edit.sheet in LISTS[:2] and any(c in lines for r, c in book.read(edit.sheet).filled() if r >= 5)
    return any(r in lines for r, _ in book.read(edit.sheet).filled() if r >= 5 + (edit.sheet != "own triangle"))


def some_edits(book, seed, count):
    """Anywhere that a sheet has cells or just beyond, mostly one line at a time."""
    choose, edits = random.Random(seed), []
    names = book.sheet_names()
    while len(edits) < count:
        sheet, axis = choose.choice(names + [DATA] * (DATA in names)), choose.choice(["rows", "columns"])
        lines = sorted({place[axis == "columns"] for place in book.read(sheet).filled()} | {1})
        at = max(choose.choice(lines) + choose.choice([-1, 0, 0, 1]), 1)
        edit = Edit(sheet, axis, at, choose.choice([1, 1, 1, -1, -1, -1, 2, -3, 90]))
        edits += [edit] * (not deletes_an_entry(edit, book))
    return edits


def is_followed(book, edit, expected):
    try:
        found = Outcome.of(book)
    except Refusal as refusal:
        assert refusal.sheet and refusal.cell, (edit, refusal)
        return False
    assert found.figures == pytest.approx(expected.figures, rel=1e-11), edit
    assert found.on_sheets == expected.on_sheets, edit
    return True


@pytest.mark.parametrize("evaluated", [True, False])
@pytest.mark.parametrize("name", TYPED)
def test_any_insertion_or_deletion(name, evaluated):
    start = change_the_inputs(copy.deepcopy(draft(name, evaluated)))
    expected, followed = Outcome.of(copy.deepcopy(start)), []
    for edit in some_edits(start, f"{name} {evaluated}", 24):
        book = edit.on_draft(copy.deepcopy(start))
        followed.append(is_followed(book, edit, expected))
        if followed[-1]:
            assert is_followed(book, edit, expected), f"{edit} is refused by the second run"
        elif edit.count > 0 and edit.sheet != "own triangle":
            assert is_followed(edit.undone().on_draft(book), edit, expected), f"{edit} is still refused when undone"
    assert any(followed) and not all(followed)


@pytest.mark.parametrize(("name", "count"), [("qis4-1", 4), ("qis4-2", 4), ("calculator-1", 2), ("calculator-2", 2)])
def test_in_a_saved_workbook_of_each_format(tmp_path, name, count):
    start, path = change_the_inputs(SavedBook(TEST_DATA / "formats" / f"{name}.xlsx")), tmp_path / "book.xlsx"
    content, edits = start.content(), some_edits(start, name, count)
    expected = Outcome.of(start)
    for edit in edits:
        path.write_bytes(content)
        book = SavedBook(edit.on_file(path))
        if is_followed(book, edit, expected):
            assert faults(book.content()) == []


@pytest.mark.parametrize(
    ("edit", "followed"),
    [
        (Edit(DATA, "columns", 22, -1), False),
        (Edit("parameters", "rows", 3, 1), False),
        (Edit("s.e. analysis", "rows", 3, 1), True),
    ],
)
def test_in_excel(edit, followed):
    path = TEST_DATA / "formats" / "qis4-1.xlsx"
    expected, book = Outcome.of(change_the_inputs(SavedBook(path))), caller_book(path)
    change_the_inputs(book.live())
    assert is_followed(edit.in_excel(book).live(), edit, expected) == followed


def test_in_an_evaluated_workbook_that_we_did_not_make():
    kinds.refresh(start := type_in(DraftBook(SHEETS), TYPED["guide"]))
    expected = Outcome.of(copy.deepcopy(change_the_inputs(start)))
    for edit in some_edits(start, "foreign", 24):
        is_followed(edit.on_draft(copy.deepcopy(start)), edit, expected)


@pytest.mark.parametrize(
    "edit",
    [
        Edit("settings", "columns", 2, 1),
        Edit("settings", "rows", 59, 5),
        Edit("factors", "columns", 2, -1),
        Edit("weights", "columns", 3, 1),
        Edit("own triangle", "rows", 3, -1),
        Edit("methods", "columns", 6, 9),
        Edit("results", "rows", 40, -20),
        Edit("results", "columns", 4, 30),
        Edit("charts", "rows", 1, 1),
        Edit("tail", "columns", 2, -1),
    ],
    ids=str,
)
def test_a_calculator_whose_layout_has_moved_is_refused_unchanged(edit):
    book = edit.on_draft(copy.deepcopy(draft("calculator", True)))
    before = copy.deepcopy(book.sheets)
    with pytest.raises(Refusal, match=f"^'{edit.sheet}'!"):
        kinds.refresh(book)
    assert book.sheets == before


@pytest.mark.parametrize("edit", [Edit("claims", "rows", 2, 1), Edit("premium", "columns", 1, 1)], ids=str)
def test_clean_up_clears_nothing_of_a_calculator_whose_layout_has_moved(edit):
    book = edit.on_draft(copy.deepcopy(draft("calculator", True)))
    before = copy.deepcopy(book.sheets)
    with pytest.raises(Refusal, match=f"^'{edit.sheet}'!"):
        kinds.clean_up(book)
    assert book.sheets == before


@pytest.mark.parametrize("count", [1, -1])
def test_a_column_of_a_wide_triangle_right_of_every_word(count):
    book = Edit(DATA, "columns", 29, count).on_draft(copy.deepcopy(draft("30 years", False)))
    with pytest.raises(Refusal, match="holds 30, which belongs in AF32"):
        kinds.refresh(book)
