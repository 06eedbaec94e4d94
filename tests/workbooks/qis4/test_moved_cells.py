"""Cutting and pasting, sorting, and inserting or deleting cells."""

import pytest

from tests.support.data import case
from tests.support.edits import Edit, cut_and_paste, sort_descending
from tests.support.qis4_books import DATA, as_cells, made_up_rows, pasted
from xladdin.data.refusal import Refusal
from xladdin.reading.grid import position
from xladdin.workbooks.qis4.run import clear_results, evaluate_book, load_curves, new_draft, read_inputs

FLOWS = "future cashflows"


def enter(book, sheet, cells):
    for address, value in cells.items():
        book.write(sheet, position(address), [[value]])
    return book


def evaluated(name="guide-example"):
    book = new_draft()
    for sheet, cells in case(f"qis4/{name}")["typed"].items():
        enter(book, sheet, cells)
    evaluate_book(book)
    return book


@pytest.mark.parametrize(
    "sheet, cells, down, right, words",
    [
        (DATA, "F27:AF27", 0, -1, "F27 holds a forecast"),
        (DATA, "F23:AF23", 0, -1, "J23 holds a forecast"),
        (DATA, "B23:K31", -1, 0, "holds a forecast"),
        (DATA, "J44:AF44", 0, -1, "belongs in J44"),
        (DATA, "Y44:Y99", 1, 0, "belongs in Y45"),
        (DATA, "E28:E99", -1, 0, "belongs in E"),
        (DATA, "W42:Z47", 9, 2, "move the cells back"),
        (DATA, "K1:AF1", 0, 1, "belongs in K1"),
        (FLOWS, "B2:AZ4", 0, 1, "belongs in B2"),
        ("parameters", "B1:B30", 0, 5, "belongs in B1"),
        ("results", "B6:B11", 0, 9, "belongs in B"),
    ],
)
def test_cells_that_were_moved_are_refused_every_time(sheet, cells, down, right, words):
    book = cut_and_paste(evaluated(), sheet, cells, down, right)
    for _ in range(2):
        with pytest.raises(Refusal, match=words):
            evaluate_book(book)


@pytest.mark.parametrize("sheet, cells", [(DATA, "B23:K31"), ("parameters", "A2:F30")])
def test_sorted_rows_are_refused(sheet, cells):
    with pytest.raises(Refusal, match=f"'{sheet}'!"):
        evaluate_book(sort_descending(evaluated(), sheet, cells))


def test_a_triangle_that_was_moved_up_with_its_forecasts_takes_a_new_diagonal():
    rows = made_up_rows(7)
    book = enter(new_draft(), DATA, as_cells([row[:-1] for row in rows[:-1]]))
    evaluate_book(book)
    cut_and_paste(book, DATA, "B26:H31", down=-1)
    enter(book, DATA, {f"{'HGFEDCB'[origin]}{25 + origin}": row[-1] for origin, row in enumerate(rows)})
    fresh = enter(new_draft(), DATA, as_cells(rows))
    assert evaluate_book(book).to_dict() == evaluate_book(fresh).to_dict()
    assert book.sheets[DATA].cells == fresh.sheets[DATA].cells


def test_next_years_amounts_may_equal_the_forecasts_of_years_that_have_run_off():
    third = 100 / 3
    book = enter(new_draft(), DATA, as_cells([[10, third, third], [20, 2 * third], [30]]))
    evaluate_book(book)
    enter(book, DATA, pasted([[10, third, third, third], [20, 2 * third, 2 * third], [30, 90], [40]]))
    assert evaluate_book(book).factors == pytest.approx([190 / 60, 1, 1])


def test_labels_may_be_reworded_and_development_years_pasted_over():
    book = enter(
        evaluated(), DATA, {"A35": "Faktoren", "F1": None, **{f"{c}32": k for k, c in enumerate("BCDEFGHIJ", 1)}}
    )
    assert round(evaluate_book(book).reserve_with_tail) == 15_805_998


def test_a_copy_of_the_results_and_an_inserted_row_are_the_users():
    book = evaluated()
    reserve = book.read("results").at(position("B6"))
    Edit("results", "rows", 5, 1).on_draft(book)
    enter(book, "results", {"A5": "For the board", "K7": reserve, "J7": "Undiscounted, tail included"})
    for _ in range(2):
        result = evaluate_book(enter(book, DATA, {"Y44": 1.2}))
        found = [book.read("results").at(position(cell)) for cell in ("A5", "B7", "J7", "K7")]
        assert found == ["For the board", result.reserve_with_tail, "Undiscounted, tail included", reserve]
        clear_results(book)


def test_curves_are_not_loaded_into_a_moved_layout():
    book = evaluated()
    curves = read_inputs(book)[1].curves
    with pytest.raises(Refusal, match="belongs in A1"):
        load_curves(Edit(FLOWS, "rows", 1, 1).on_draft(book), curves)


def test_the_users_own_figures_under_the_results_stay():
    own = {f"{column}70": 5.0 for column in "BCDEFGH"}
    book = enter(evaluated(), DATA, own)
    assert not any("no record" in note for note in evaluate_book(book).notes)
    assert {address: book.read(DATA).at(position(address)) for address in own} == own


def test_a_row_of_figures_deleted_from_results_is_refused_until_a_row_is_inserted_again():
    edit = Edit("results", "rows", 8, -1)
    book = edit.on_draft(evaluated())
    with pytest.raises(Refusal, match="'results'!A8 .* at or before row 8, insert a row"):
        evaluate_book(book)
    evaluate_book(edit.undone().on_draft(book))
    assert book.read("results").at(position("A8")) == "Discounted, downward shock"
