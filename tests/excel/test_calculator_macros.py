"""The calculator's ribbon buttons, through the shipped VBA."""

from dataclasses import replace
from datetime import date
from io import BytesIO

import openpyxl
import pytest
from pyopenvba.apps.excel import Range

from tests.excel.simulator import YES
from tests.support.qis4_books import made_up_rows
from xladdin.reading.grid import Area, address
from xladdin.workbooks.calculator.layout import SLOTS
from xladdin.workbooks.calculator.settings import ROW_OF


def test_from_a_new_calculator_to_its_export_and_a_qis4_workbook(excel, buttons):
    excel.click(buttons["new_calculator"])
    book = excel.active
    book.type({"settings": {f"B{ROW_OF['source']}": "own triangle"}})
    book.range("own triangle", "A5:D7").Value = [
        [2021.0, 100.0, 150.0, 165.0],
        [2022.0, 200.0, 320.0, ""],
        [2023.0, 400.0, "", ""],
    ]
    excel.run("Evaluation", book=book.com.Name)
    reserve = 32 + 400 * (470 / 300 * 1.1 - 1)
    assert excel.messages == [] and book.value("results", "A7") == pytest.approx(reserve)

    book.com.Worksheets("factors").Activate()
    book.range("factors", f"B{SLOTS['ratios'].body.top + 1}").Select()
    excel.click(buttons["ignore_ratios"])
    assert (book.value("weights", "C7"), book.value("results", "A7")) == ("x", pytest.approx(32 + 400 * 0.65))
    excel.click(buttons["restore_ratios"])
    assert (book.value("weights", "C7"), book.value("results", "A7")) == (None, pytest.approx(reserve))

    excel.answers = [YES]
    excel.click(buttons["export"])
    summary = openpyxl.load_workbook(BytesIO(excel.files[-1].content))["summary"]
    assert summary.protection.sheet and summary["B4"].value == pytest.approx(reserve)
    book.com.Activate()
    excel.click(buttons["to_qis4"])
    assert excel.active.value("cumulative data", "J44") == pytest.approx(reserve)
    excel.click(buttons["ignore_ratios"])
    assert "is no calculator" in excel.messages[-1]


def test_the_example_gives_in_excel_what_it_was_saved_with(excel, buttons):
    excel.click(buttons["calculator_example"])
    saved = excel.active.value("results", "A7")
    excel.click(buttons["clear_results"])
    assert excel.active.value("results", "A7") is None
    excel.click(buttons["evaluation"])
    assert excel.messages == [] and excel.active.value("results", "A7") == pytest.approx(saved, rel=1e-12)


def own_triangle(excel, buttons, rows):
    excel.click(buttons["new_calculator"])
    book = excel.active
    book.type({"settings": {f"B{ROW_OF['source']}": "own triangle"}})
    book.live().write("own triangle", (5, 1), rows)
    return book


def test_claims_far_down_the_sheet_count(excel, buttons):
    excel.click(buttons["new_calculator"])
    book = excel.active
    header = book.value("claims", "A5:J5")[0]
    claims = [
        ("2022-03-01", "2022-06-01", 100.0),
        ("2022-03-01", "2023-12-01", 50.0),
        ("2023-03-01", "2023-06-01", 200.0),
    ]
    for row, (occurred, booked, paid) in zip((6, 7, 41_000), claims, strict=True):
        entries = {"Occurrence date": occurred, "Booking date": booked, "Claims payment": paid}
        book.live().write("claims", (row, 1), [[entries.get(label) for label in header]])
    book.type({"settings": {f"B{ROW_OF['valuation']}": "'2023-12"}})
    excel.calls.clear()
    excel.click(buttons["evaluation"])
    assert excel.messages == [] and book.value("results", "A7") == pytest.approx(200 * 0.5)
    assert {Area.of(call[2]).right for call in excel.calls if call[:2] == ("read", "claims")} == {10}


@pytest.mark.parametrize("platform", ["64-bit", "Mac"])
def test_a_calculator_may_count_its_days_from_1904(start_excel, buttons, platform):
    """Read as days since 1900, 1 January 2022 would be the last day of 2017."""
    excel = start_excel(platform)
    excel.click(buttons["new_calculator"])
    book = excel.active
    book.com.Date1904, header = True, book.value("claims", "A5:J5")[0]

    def serial(*day):
        return float((date(*day) - date(1904, 1, 1)).days)

    claims = [
        ((2022, 1, 1), (2022, 6, 1), 100.0),
        ((2022, 3, 1), (2023, 1, 1), 50.0),
        ((2023, 1, 1), (2023, 6, 1), 200.0),
    ]
    for row, (occurred, booked, paid) in enumerate(claims, 6):
        entries = {"Occurrence date": serial(*occurred), "Booking date": serial(*booked), "Claims payment": paid}
        book.live().write("claims", (row, 1), [[entries.get(label) for label in header]])
    for valuation in ("'2023-12", serial(2023, 12, 31)):
        book.type({"settings": {f"B{ROW_OF['valuation']}": valuation}})
        excel.click(buttons["evaluation"])
        assert excel.messages == [] and book.value("results", "A7") == pytest.approx(200 * 0.5)
        assert book.value("results", "A3").startswith("Evaluated")


def test_clean_up_under_a_filter_changes_nothing_until_it_is_cleared(excel, buttons):
    book = own_triangle(excel, buttons, [[2022.0, 100.0, 150.0], [2023.0, 200.0, None]])
    book.live().write("claims", (6, 1), [["Motor"], ["Fire"], ["Motor"]])
    book.com.Worksheets("claims").AutoFilterMode = False
    book.range("claims", "A5:J8").AutoFilter(1, "Motor")
    excel.click(buttons["evaluation"])
    excel.answers = [YES, YES]
    excel.click(buttons["clean_up"])
    assert "'claims' is filtered" in excel.messages[-1]
    assert (book.value("results", "A7"), book.value("claims", "A6"), book.value("own triangle", "B5")) == (
        pytest.approx(100),
        "Motor",
        100,
    )
    book.com.Worksheets("claims").ShowAllData()
    excel.click(buttons["clean_up"])
    assert book.value("claims", "A6:A8") == ((None,),) * 3


def test_every_cell_of_a_large_ctrl_click_selection_is_ignored(excel, buttons, monkeypatch):
    book = own_triangle(excel, buttons, [[2010.0 + r, *row] for r, row in enumerate(padded(made_up_rows(12)))])
    excel.click(buttons["evaluation"])
    whole = Range._vba_members["address"]
    cut = replace(whole, getter=lambda *given: whole.getter(*given)[:255])
    monkeypatch.setitem(Range._vba_members, "address", cut)
    ratios = [(origin, step) for origin in range(1, 11) for step in range(11 - origin)]
    cells = [book.range("factors", address(SLOTS["ratios"].body.top + r, 2 + c)) for r, c in ratios]
    book.com.Worksheets("factors").Activate()
    book.com.Application.Union(*cells).Select()
    excel.click(buttons["ignore_ratios"])
    marked = {cell for cell, value in book.cells("weights").items() if value == "x"}
    assert excel.messages == [] and marked == {address(6 + r, 3 + c) for r, c in ratios}


def padded(rows):
    return [[*row, *[None] * (len(rows) - len(row))] for row in rows]
