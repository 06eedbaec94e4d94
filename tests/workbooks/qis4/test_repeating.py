"""Running again: output never turns into input, no stale output survives, and no input is lost."""

import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import plain_qis4
from tests.support.data import DATA as TEST_DATA
from tests.support.data import case
from tests.support.qis4_books import (
    DATA,
    as_cells,
    assert_matches,
    assert_same_results,
    edit,
    foreign_book,
    made_up_rows,
    our_book,
    page_text,
    pasted,
    values,
)
from xladdin.reading.grid import position
from xladdin.workbooks.qis4 import run as workflow
from xladdin.workbooks.qis4.record import FORMAT_VERSION

GUIDE = case("qis4/guide-example")["typed"]


@pytest.fixture
def run(qis4):
    def evaluate(path, *options):
        status, out, error = qis4("evaluate", path, "--in-place", "--json", *options)
        assert status == 0, error
        return json.loads(out)

    return evaluate


@settings(max_examples=12)
@given(st.integers(3, 28), st.integers(2, 28), st.integers(0, 1), st.integers(0, 99))
def test_any_next_year_can_be_pasted_over_this_year(years, ages, wider, seed):
    ages = min(ages, years)
    draft = workflow.new_draft()
    for rows in (made_up_rows(years, ages, seed), made_up_rows(years + 1, ages + wider, seed + 1)):
        for address, value in pasted(rows).items():
            draft.write(DATA, position(address), [[value]])
        result = workflow.evaluate_book(draft)
    assert result.reserve_with_tail == pytest.approx(plain_qis4.evaluate(rows)[0]["reserve_with_tail"])
    before = {name: dict(sheet.cells) for name, sheet in draft.sheets.items()}
    workflow.evaluate_book(draft)
    assert {name: sheet.cells for name, sheet in draft.sheets.items()} == before


@pytest.mark.parametrize("make", [our_book, foreign_book])
def test_a_smaller_triangle_leaves_nothing_of_the_larger(run, tmp_path, make):
    large, small = as_cells(made_up_rows(14, 10)), as_cells(made_up_rows(4))
    path = make(tmp_path / "book.xlsx", {DATA: large})
    run(path)
    run(edit(path, {DATA: dict.fromkeys(large) | small}))
    run(fresh := make(tmp_path / "fresh.xlsx", {DATA: small}))
    assert_same_results(path, fresh)


def test_the_fitted_tail_follows_its_options_and_a_typed_one_stays(run, tmp_path):
    path = our_book(tmp_path / "book.xlsx", GUIDE)
    fitted = run(path)["tail_factor"]
    refitted = run(edit(path, {DATA: {"Z45": 3}}))
    assert refitted["tail_factor"] != pytest.approx(fitted) and refitted["tail_b"] < 0
    edit(path, {DATA: {"Y44": 1.05}})
    assert [run(path)["tail_factor"], run(path)["tail_factor"], values(path)[DATA]["W44"]] == [1.05, 1.05, "n/a"]
    assert run(edit(path, {DATA: {"Y44": None, "Z45": 5}}))["tail_factor"] == pytest.approx(fitted)


def test_options_of_the_command_go_into_their_cells(run, tmp_path):
    path = our_book(tmp_path / "book.xlsx", {DATA: as_cells(made_up_rows(4))})
    assert run(path)["tail_factor"] == 1
    first = run(path, "--tail", "1", "--line", "motor", "--predefined", "2,2,2,1.5", "--curve", "0.02,0.03")
    found = values(path)
    assert (found[DATA]["D1"], found["parameters"]["B5"], found["future cashflows"]["D3"]) == (
        "Motor liability",
        1.5,
        0.03,
    )
    assert "E3" not in found["future cashflows"] and first["settings"]["Tail"] == "external factor 1"
    assert run(path) == first


def test_a_loaded_curve_keeps_its_name_until_a_rate_is_edited(run, tmp_path):
    (curve := tmp_path / "spot.csv").write_text("maturity,rate\n1,0.02\n2,0.03\n", encoding="utf-8")
    path = our_book(tmp_path / "book.xlsx", GUIDE)
    assert "QIS4" in run(path)["settings"]["Interest curves"]
    run(path, "--curve", curve)
    assert "spot.csv" in run(path)["settings"]["Interest curves"]
    assert run(edit(path, {"future cashflows": {"C3": 0.021}}))["settings"]["Interest curves"] == "as entered"


def test_values_below_the_diagonal_are_ignored_and_given_back(qis4, run, tmp_path):
    path = our_book(tmp_path / "book.xlsx", GUIDE)
    edit(path, {DATA: {"D31": 999, "J30": "-", "Z30": 5}})
    for _ in range(2):
        assert any("ignored: J30, Z30 and D31" in note for note in run(path)["notes"])
        assert_matches(path, "guide-example")
    qis4("cleanup", path, "--in-place", "--keep-input")
    assert [values(path)[DATA][address] for address in ("D31", "J30", "Z30")] == [999, "-", 5]


def test_a_formula_below_the_diagonal_is_kept(run, tmp_path):
    path = edit(our_book(tmp_path / "book.xlsx", GUIDE), {DATA: {"D31": "=1+1"}})
    assert any("No forecast is shown in D31" in note for note in run(path)["notes"])
    assert values(path, formulas=True)[DATA]["D31"] == "=1+1"


def test_data_that_equal_an_old_forecast_are_neither_guessed_nor_deleted(qis4, run, tmp_path):
    path = our_book(tmp_path / "book.xlsx", {DATA: as_cells([[10, 20], [10, 30], [10, 40], [10]])})
    run(path)
    wider = {DATA: pasted([[10, 20, 20], [10, 30, 33], [10, 40], [10]])}
    for _ in range(2):
        status, _, error = qis4("evaluate", edit(path, wider), "--in-place")
        assert status == 2 and "D28" in error and "ClearResults" in error and values(path)[DATA]["D28"] == 20
    qis4("cleanup", path, "--in-place", "--keep-input")
    assert run(edit(path, wider))["factors"] == pytest.approx([3, 53 / 50])


def test_a_forecast_moved_into_the_data_is_pointed_out(run, tmp_path):
    path = our_book(tmp_path / "book.xlsx", GUIDE)
    run(path)
    edit(path, {DATA: {"C30": values(path)[DATA]["C31"]}})
    assert any("C30 is taken as paid, but equals a forecast" in note for note in run(path)["notes"])


def without_record(path):
    book = openpyxl.load_workbook(path)
    del book["QIS4 record"]
    book.save(path)
    return path


def test_without_its_record_a_fitted_tail_is_still_not_external(run, tmp_path):
    path = our_book(tmp_path / "book.xlsx", GUIDE)
    run(path)
    result = run(edit(without_record(path), {DATA: {"Z45": 3, "K23": None}}))
    assert result["settings"]["Tail"] == "fitted from development year 3"
    assert page_text(path).count("Undiscounted, tail included") == 1


def test_without_its_record_a_trapeziums_ultimate_is_not_taken_for_data(qis4, run, tmp_path):
    path = our_book(tmp_path / "book.xlsx", case("qis4/trapezium")["typed"])
    run(path)
    without_record(path)
    for _ in range(2):
        status, _, error = qis4("evaluate", path, "--in-place")
        assert status == 2 and "L18" in error
    run(edit(path, {DATA: {f"L{row}": None for row in range(18, 32)}}))
    assert_matches(path, "trapezium")


@pytest.mark.parametrize("name", ["predefined-factors", "external-tail"])
@pytest.mark.parametrize("make", [our_book, foreign_book])
def test_clear_results_gives_back_the_typed_workbook(qis4, run, tmp_path, make, name):
    path = make(tmp_path / "book.xlsx", case(f"qis4/{name}")["typed"])
    typed = values(path)
    run(path)
    assert qis4("cleanup", path, "--in-place", "--keep-input")[0] == 0
    assert values(path) == typed


def test_clean_up_follows_paragraph_26(qis4, run, tmp_path):
    kept = {DATA: {"D1": "Accident", "J45": 90, "S45": 99.5, "Z45": 3}, "parameters": {"C2": 2}}
    kept["future cashflows"] = {"B1": 0.01, "F3": 0.02}
    path = edit(
        edit(our_book(tmp_path / "book.xlsx", case("qis4/external-tail")["typed"]), kept), {DATA: {"A31": 2007}}
    )
    run(path)
    assert qis4("cleanup", path, "-o", tmp_path / "clean.xlsx")[0] == 0
    assert_same_results(tmp_path / "clean.xlsx", our_book(tmp_path / "blank.xlsx", kept))


def test_a_workbook_of_format_1_still_opens_whole(run, tmp_path):
    """tests/data/formats holds one evaluated workbook for each released format. Never regenerate them."""
    path = tmp_path / "book.xlsx"
    path.write_bytes((TEST_DATA / "formats" / "qis4-1.xlsx").read_bytes())
    assert run(path)["settings"]["Tail"] == "fitted from development year 5"
    assert_matches(path, "predefined-factors")


def test_a_later_format_is_refused(qis4, tmp_path):
    path = edit(our_book(tmp_path / "book.xlsx", GUIDE), {"QIS4 record": {"B1": FORMAT_VERSION + 1}})
    status, _, error = qis4("evaluate", path)
    assert status == 2 and "later release" in error
