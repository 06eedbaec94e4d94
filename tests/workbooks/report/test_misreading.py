"""Ways in which a report's cells could be taken for something that they are not."""

import json

import openpyxl
import pytest

import xladdin
from tests.support.reports import edit, shown
from xladdin.books.book import Formula
from xladdin.data.refusal import Refusal

PAID = "AY,12,24,36\n2022,100,150,165\n2023,100,150\n2024,100\n"  # factors 1.5 and 1.1: 15 + 65
INCURRED = "AY,12,24,36\n2022,160,176,176\n2023,160,176\n2024,160\n"  # 1.1 and 1: 16
FALLING = "AY,12,24,36\n2022,100,150,147\n2023,100,150\n2024,100\n"  # 1.5 and 0.98: -3 + 47
RISING_INCREMENTS = "AY,12,24,36\n2022,100,200,300\n2023,100,200\n2024,100\n"  # 3 and 2: 300 + 500


@pytest.fixture
def report(qis4, tmp_path):
    def make(method, text, *words):
        (source := tmp_path / "source.csv").write_text(text, encoding="utf-8")
        (tmp_path / "other.csv").write_text(INCURRED, encoding="utf-8")
        words = [tmp_path / word if word == "other.csv" else word for word in words]
        status, _, error = qis4("run", method, source, *words, "-o", tmp_path / "report.xlsx")
        assert status == 0, error
        return tmp_path / "report.xlsx"

    return make


@pytest.fixture
def answer(qis4):
    """The result, or the refusal."""

    def run(*words):
        status, out, error = qis4(*words, "--json")
        return error if status else json.loads(out)

    return run


@pytest.mark.parametrize("text, words, reserve", [(FALLING, [], 44), (RISING_INCREMENTS, ["--incremental"], 800)])
def test_an_input_sheet_is_read_as_the_settings_say(report, answer, text, words, reserve):
    path = report("averages", text, *words, "--measure", "incurred")
    for how in ({"sheet": "input triangle"}, *({"range": f"'input triangle'!{cells}"} for cells in ("A4:D7", "B5:D7"))):
        result = xladdin.averages(path, **how)
        assert result.reserve == pytest.approx(reserve) and ("Measure", "incurred") in result.settings
    assert answer("evaluate", path, "--sheet", "input triangle")["reserve"] == pytest.approx(reserve)


def test_an_input_sheet_is_refused_against_its_settings_or_without_them(report):
    path = report("averages", FALLING)
    with pytest.raises(Refusal, match="is cumulative"):
        xladdin.averages(path, sheet="input triangle", incremental=True)
    book = openpyxl.load_workbook(path)
    del book["settings"]
    book.save(path)
    with pytest.raises(Refusal, match="settings were not found"):
        xladdin.averages(path, sheet="input triangle")


def test_the_measure_picks_the_incurred_triangle_and_leaves_the_paid_tail(report, answer):
    path = report("technical-provisions", PAID, "--incurred", "other.csv", "--tail", "1.1")
    found = answer("run", "mack", path, "--measure", "incurred")
    assert found["reserve"] == pytest.approx(16) and "beside paid for 'tail'" in " ".join(found["notes"])
    assert answer("run", "mack", path, "--sheet", "input incurred")["reserve"] == pytest.approx(16)
    assert "incurred is on 'input incurred'" in answer("evaluate", edit(path, measure="incurred"))


def test_a_triangle_that_was_named_paid_is_not_renamed(report, answer):
    path = report("averages", "Paid claims\n" + PAID)
    assert 'read as paid from "Paid claims"' in answer("run", "mack", path, "--measure", "incurred")
    assert answer("evaluate", edit(path, measure="incurred")).startswith("'settings'!B")
    path = report("averages", PAID)
    assert answer("evaluate", edit(path, measure="incurred"))["settings"]["Measure"] == "incurred"


def test_rates_shown_as_percentages_are_not_divided_again(report, answer):
    path = report("technical-provisions", PAID, "--curve", "3%,3%")
    assert "B6 holds 3, which is 300%" in answer("evaluate", edit(path, {"input curve": {"B6": 3.0}}))
    assert "B5 holds 3.000%, which" in answer("evaluate", edit(path, curve_unit="percent"))
    found = answer("evaluate", edit(path, {"input curve": {"B5": 3.0}}))
    assert found["best_estimate"] == pytest.approx(65 / 1.03**0.5 + 15 / 1.03**1.5)


def test_an_input_that_reads_a_result_settles_or_is_refused(report, answer):
    path = report("bornhuetter-ferguson", PAID, "--premium", "200,200,200", "--loss-ratio", "0.7")
    factor = next(cell for cell, value in shown(path)["selected"].items() if value == pytest.approx(1.1))
    edit(path, {"input by step": {"C6": 1.2}}, loss_ratio=Formula(f"=selected!{factor}/2", 0.55))
    found = answer("evaluate", path, "--in-place")
    assert found["reserve"] == pytest.approx(0.6 * 200 * (2 - 1 / 1.2 - 1 / 1.8))
    edit(path, loss_ratio=Formula("=summary!B7/600", 0.8))
    assert answer("evaluate", path, "--in-place").startswith("'settings'!B7 holds a formula whose value changes")
    assert "B7" not in shown(path)["summary"]
