"""Each worksheet function, from its VBA wrapper in the built add-in through to Python and back."""

import csv
from pathlib import Path

import pytest

from tests.excel.test_macros import GUIDE, guide_rows
from tests.support.data import ROOT
from tests.support.qis4_books import DATA
from xladdin.excel.functions import dedicated_functions, find_function
from xladdin.excel.method_functions import function_name
from xladdin.excel.reference import reference_page
from xladdin.methods.catalogue import all_methods, find_method
from xladdin.reading.grid import Area, CellError, address

VALUE, MISSING = CellError("#VALUE!"), CellError("#N/A")


def cells(reference, sheet=GUIDE):
    area = Area.of(reference)
    return [
        [sheet.get(address(r, c)) for c in range(area.left, area.right + 1)] for r in range(area.top, area.bottom + 1)
    ]


def assert_close(found, expected):
    found = found if isinstance(found, list) else [[found]]
    assert len(found) == len(expected)
    for ours, theirs in zip(found, expected, strict=True):
        assert ours == pytest.approx([value or 0 for value in theirs], rel=1e-9, abs=1e-9)


ON_THE_SHEET = {
    "FACTORS": "B35:I35",
    "SIGMAS": "B38:I38",
    "FACTOR_ERRORS": "B41:I41",
    "RESERVES": "B44:B52",
    "ERRORS": "C44:C52",
    "ERROR_PARTS": "E44:F52",
    "TOTAL_RESERVE": "J44",
    "TOTAL_ERROR": "K44",
    "QUANTILE": "K46",
    "RESERVES_WITH_TAIL": "N44:N52",
    "ERRORS_WITH_TAIL": "O44:O52",
    "RUN_OFF_TIMES": "Q44:Q52",
    "TOTAL_RESERVE_WITH_TAIL": "T44",
    "TOTAL_ERROR_WITH_TAIL": "U44",
    "QUANTILE_WITH_TAIL": "T46",
    "TAIL_FIT": "W44:Z44",
    "TAIL_FACTOR": "Y44",
    "ULTIMATES_WITH_TAIL": "K23:K31",
}


def test_the_functions_give_the_reference_workbooks_cells_on_any_range(excel, example, buttons):
    book = excel.open(example)
    excel.click(buttons["evaluation"])
    other = excel.blank_book(guide_rows())
    sources = [other.range("Sheet1", "A1:J10"), other.range("Sheet1", "B2:J10")]
    for source in [*sources, book.range(DATA, "B23:J31"), book.range(DATA, "A2:AF31")]:
        for name, reference in ON_THE_SHEET.items():
            assert_close(excel.call(f"QIS4_{name}", source), cells(reference))


def test_the_other_parts_by_hand(excel):
    triangle = excel.blank_book([[2021.0, 100.0, 200.0, 220.0], [2022.0, 50.0, 100.0], [2023.0, 10.0]]).range(
        "Sheet1", "A1:D3"
    )
    first, second, growth = 20 / 1.1**0.5, 2 / 1.1**1.5, 1.1
    expected = {
        ("COMPLETED",): [[100, 200, 220], [50, 100, 110], [10, 20, 22]],
        ("LATEST",): [[220], [100], [10]],
        ("ULTIMATES",): [[220], [110], [22]],
        ("CASH_FLOWS",): [[20], [2]],
        ("PAYMENTS",): [[0, 0], [10, 0], [10, 2]],
        ("RATIO_ERRORS",): [[0] * 3] * 3,
        ("PRESENT_VALUE", 0.1): [[first + second]],
        ("DURATION", 0.1): [[(10 * 0.5 + 12 * (0.25 * first + 1.5 * second) / (first / 2 + second)) / 22 / growth]],
        ("TOTAL_RESERVE_WITH_TAIL", 1.5): [[352 * 1.5 - 330]],
    }
    for (name, *arguments), rows in expected.items():
        assert_close(excel.call(f"QIS4_{name}", triangle, *arguments), rows)
    assert excel.call("QIS4_PRESENT_VALUES", triangle, 0.1)[1] == pytest.approx(
        [10 / r**0.5 for r in (1.025, 1.1, 1.17)]
    )
    assert excel.call("QIS4_DURATIONS", triangle, 0.1)[1] == pytest.approx([5 / 1.1**1.5, 0.5 / 1.1])
    assert excel.call("QIS4_ORIGINS", triangle) == [["2021"], ["2022"], ["2023"]]
    assert excel.call("QIS4_INCREMENTAL", triangle) == [[100, 100, 20], [50, 50, ""], [10, "", ""]]
    assert excel.call("QIS4_CUMULATIVE", triangle) == [[100, 300, 520], [50, 150, ""], [10, "", ""]]
    assert excel.call("QIS4_SUMMARY", triangle)[0] == ["Reserve without tail", pytest.approx(22)]
    assert "tail" in str(excel.call("QIS4_CHECK", triangle)) and excel.call("QIS4_VERSION").count(".") == 2
    tested = {*ON_THE_SHEET, *(key[0] for key in expected), "PRESENT_VALUES", "DURATIONS", "ORIGINS", "INCREMENTAL"}
    assert {name[5:] for name in dedicated_functions()} - tested == {
        "CUMULATIVE",
        "SUMMARY",
        "CHECK",
        "VERSION",
        "TRIANGLE",
    }


def test_a_claims_table_becomes_a_triangle_that_another_function_takes(excel):
    claims = [
        ["Occurrence date", "Booking date", "Paid"],
        [44_600.0, 44_700.0, 10.0],
        [44_600.0, 45_000.0, 5.0],
        [45_000.0, 45_200.0, 30.0],
    ]
    triangle = excel.call("QIS4_TRIANGLE", excel.blank_book(claims).range("Sheet1", "A:C"), None, None, "2023-12")
    assert triangle == [["Origin", "0", "1"], ["2022", 10, 15], ["2023", 30, ""]]
    assert excel.call("QIS4_TOTAL_RESERVE", triangle) == 15


def as_range(excel, path):
    def cell(text):
        return float(text) if text.lstrip("-").replace(".", "", 1).isdigit() else f"'{text}" if text else None

    with Path(path).open(encoding="utf-8", newline="") as file:
        excel.blank_book([[*map(cell, row)] for row in csv.reader(file)])
    return excel.block


@pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)
def test_each_methods_function_gives_the_commands_reserve(excel, method):
    options = method.example.resolved_options()
    result = method.run(method.example.path, **options)
    key = next(key for key in ("reserve", *(f.key for f in result.figures)) if getattr(result, key) is not None)
    expected, arguments = getattr(result, key), {"show": key}
    for option in method.all_options:
        if (value := options.get(option.name)) is not None:
            arguments[option.name] = as_range(excel, value) if str(value).endswith(".csv") else value
    source = as_range(excel, method.example.path)
    positional = [arguments.get(option.name) for option in find_function(function_name(method)).parameters[1:]]
    assert excel.call(function_name(method), source, *positional) == pytest.approx(expected, rel=1e-12)


def test_a_failure_is_an_error_value_with_its_reason_at_hand(excel):
    book = excel.blank_book([[100.0, "n.a.", 220.0], [50.0, 100.0], [10.0]])
    target, triangle = book.range("Sheet1", "H1"), book.range("Sheet1", "A1:C3")
    assert excel.enter(target, "QIS4_TOTAL_RESERVE", triangle) == VALUE
    assert "'Sheet1'!B1 holds the text" in excel.call("QIS4_WHY", target)
    assert "'Sheet1'!B1" in excel.call("QIS4_CHECK", triangle)
    assert excel.enter(target, "QIS4_TOTAL_ERROR", [[1.0, 2.5], [3.0, ""]]) == MISSING
    assert "sigma cannot be estimated" in excel.call("QIS4_WHY", target)
    assert [excel.call("QIS4_FACTORS"), excel.call("QIS4_FACTORS", "paid.csv")] == [VALUE, VALUE]


def test_a_formula_cannot_make_a_function_read_a_file(excel):
    method = find_method("craighead")
    triangle, path = as_range(excel, method.example.path), method.example.resolved_options()["incurred"]
    assert excel.call("QIS4_COMPARE", triangle, "notes", None, None, "craighead") != VALUE
    assert excel.call("QIS4_COMPARE", triangle, "notes", None, None, "craighead", f"craighead.incurred={path}") == VALUE


def test_every_function_and_argument_has_help_in_the_wizard(excel, example):
    excel.open(example)
    for name in [*dedicated_functions(), *map(function_name, all_methods())]:
        category, text, arguments = excel.described[name]
        assert category == "QIS4" and len(arguments) == len(find_function(name).parameters)
        assert all(10 < len(each) <= 255 for each in (text, *arguments))


def test_the_reference_page_is_current():
    assert (ROOT / "docs" / "functions.md").read_text(encoding="utf-8") == reference_page()


def test_a_workbook_may_count_its_days_from_1904(excel):
    """Day 42,369 is then 1 January 2020, and day 43,099 the last day of 2021."""
    book = excel.blank_book([["Occurrence date", "Booking date", "Claims payment"], [42369.0, 42369.0, 100.0]])
    book.com.Date1904, claims, cell = True, book.range("Sheet1", "A1:C2"), book.range("Sheet1", "E1")
    wanted = excel.call("QIS4_TRIANGLE", [list(claims.Value2[0]), ["2020-01-01"] * 2 + [100.0]], None, None, "2021-12")
    assert len(wanted) == 3
    for look in ("General", "yyyy-mm-dd"):
        book.range("Sheet1", "A2:B2").NumberFormat = look
        assert excel.call("QIS4_TRIANGLE", claims, None, None, 43099.0, cell=cell) == wanted
