"""The calculator's ribbon buttons, through the shipped VBA."""

from io import BytesIO

import openpyxl
import pytest

from tests.excel.simulator import YES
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
