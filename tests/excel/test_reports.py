"""Reports from the ribbon, through the shipped VBA: made, filled in and run again."""

import pytest

import xladdin
from tests.excel.test_functions import as_range
from tests.excel.test_macros import AT_REST, guide_rows, report
from tests.support import interim
from tests.support.data import GUIDE_CSV
from tests.support.reports import QUICK, other_values, setting_cell
from xladdin.data.refusal import Refusal
from xladdin.methods.catalogue import all_methods


def set_up(excel, **settings):
    excel.active.type({"settings": {setting_cell(excel.active.live(), name): v for name, v in settings.items()}})


def headline(result):
    return [figure.value for figure in result.for_readers().figures if figure.format == "amount"]


def assert_shows(excel, result):
    numbers = [value for value in report(excel).values() if isinstance(value, float)]
    wanted = [value for value in headline(result) if value is not None and value == value]
    assert wanted and all(pytest.approx(value, rel=1e-9) in numbers for value in wanted)


@pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)
def test_evaluation_runs_each_methods_report_again(excel, buttons, qis4, tmp_path, method):
    quick = QUICK.get(method.name, {})
    flags = [f"--{name}={value}" for name, value in quick.items()]
    assert qis4("run", method.name, "--example", *flags, "-o", tmp_path / "report.xlsx")[0] == 0
    options = method.example.resolved_options() | quick
    first = method.run(method.example.path, **options)
    excel.open(tmp_path / "report.xlsx")
    excel.click(buttons["evaluation"])
    assert (excel.messages, excel.selection, excel.state()) == ([], ("summary", "A1"), AT_REST)
    assert_shows(excel, first)
    for name, value in ((o.name, v) for o in method.all_options if not o.files_only for v in other_values(o)):
        try:
            changed = method.run(method.example.path, **options | {name: value})
        except Refusal:
            continue
        if str(headline(changed)) != str(headline(first)):
            break
    set_up(excel, **{name: value})
    excel.click(buttons["evaluation"])
    assert excel.messages == [] and str(headline(changed)) != str(headline(first))
    assert_shows(excel, changed)


@pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)
def test_each_method_opens_a_report_from_a_selection_alone(excel, buttons, method):
    as_range(excel, method.example.path)
    excel.click(buttons[method.name])
    assert excel.active.value("settings", "A1") == f"Settings: {method.title}"
    try:
        assert_shows(excel, method.run(method.example.path))
    except Refusal:
        assert "click Evaluation" in excel.messages[0] and excel.selection[0].startswith(("settings", "input"))


@pytest.mark.parametrize("platform", ["64-bit", "Mac"])
def test_a_method_that_needs_a_premium_opens_at_the_cells_for_it(start_excel, buttons, platform):
    excel = start_excel(platform)
    source = excel.blank_book(interim.wide(interim.ROWS))
    excel.click(buttons["cape-cod"])
    assert excel.selection == ("input by origin", "B5") and "premium" in excel.messages[0]
    excel.active.type({"input by origin": {f"B{5 + k}": float(p) for k, p in enumerate(interim.PREMIUM.values())}})
    excel.click(buttons["evaluation"])
    assert len(excel.messages) == 1 and report(excel)["Reserve"] == pytest.approx(365.66, abs=0.005)
    assert report(excel)["Input first read from"] == f"'Sheet1'!A1:F6 in {source.com.Name}"
    assert excel.active.value("QIS4 charts", "A2") == "2019" and excel.active.value("charts", "A3") is None

    excel.click(buttons["bornhuetter-ferguson"])
    set_up(excel, loss_ratio="75%")
    excel.click(buttons["evaluation"])
    assert report(excel)["Reserve"] == pytest.approx(367.98, abs=0.005)


def test_a_selection_that_cannot_be_read_without_a_setting_gets_a_report_to_set_it_in(excel, buttons):
    rows = interim.wide({f"{y} YTD" if y == 2024 else y: row for y, row in interim.part_year_rows().items()})
    excel.blank_book([[float(c) if isinstance(c, int | float) else c for c in row] for row in rows])
    excel.click(buttons["averages"])
    assert excel.selection == ("settings", setting_cell(excel.active.live(), "valuation"))
    set_up(excel, valuation="2024-09-30")
    excel.click(buttons["evaluation"])
    assert_shows(excel, xladdin.averages(rows, valuation="2024-09-30"))


def test_a_bad_cell_in_the_selection_gets_no_report(excel, buttons):
    book = excel.blank_book(guide_rows())
    book.type({"Sheet1": {"D3": "n.a."}})
    excel.click(buttons["mack"])
    assert excel.selection == ("Sheet1", "D3") and excel.active.com.Name == book.com.Name


def test_load_curve_fills_a_report(excel, buttons, tmp_path):
    (file := tmp_path / "rates.csv").write_text("maturity,rate\n1,2%\n2,25%\n", encoding="utf-8")
    excel.blank_book(guide_rows())
    excel.click(buttons["technical-provisions"])
    excel.answers = [str(file)]
    excel.click(buttons["load_curve"])
    excel.click(buttons["evaluation"])
    assert_shows(excel, xladdin.technical_provisions(GUIDE_CSV, curve=file))
    assert any("rates.csv" in str(value) for value in report(excel).values())


def test_a_reports_input_sheet_is_selected_with_its_settings_and_its_links_are_checked(excel, buttons):
    excel.blank_book([["AY", 12.0, 24.0, 36.0], [2022.0, 100.0, 150.0, 147.0], [2023.0, 100.0, 150.0], [2024.0, 100.0]])
    excel.click(buttons["averages"])
    excel.active.type({"summary": {"F1": "='by origin'!D7"}})
    set_up(excel, valuation="2023", incremental="yes")
    excel.click(buttons["evaluation"])
    assert excel.selection == ("summary", "F1")
    excel.active.com.Worksheets("input triangle").Activate()
    excel.active.range("input triangle", "A4:D7").Select()
    excel.click(buttons["averages"])
    assert report(excel)["Reserve"] == pytest.approx(147 + 297)
