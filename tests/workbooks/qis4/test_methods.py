"""A method on a QIS4 workbook takes what is in force there."""

import pytest

import xladdin
from tests.support.data import DATA, GUIDE_CSV
from xladdin import Refusal
from xladdin.books.saved import SavedBook
from xladdin.data.curves import Curves
from xladdin.reserving.solvency.shocks import shocked_curves
from xladdin.workbooks.qis4.run import load_curves

ADJUSTED = shocked_curves([0.02] * 5, "EIOPA Euro, with volatility adjustment", [0.03] * 5)


def with_curves(qis4, path, curves):
    assert qis4("evaluate", GUIDE_CSV, "-o", path)[0] == 0
    load_curves(book := SavedBook(path), curves)
    path.write_bytes(book.content())
    return path


def test_a_start_of_the_fit_that_the_line_overrules_stays_overruled(qis4, tmp_path):
    assert qis4("evaluate", GUIDE_CSV, "--line", "motor", "--fit-from", "2", "-o", tmp_path / "a.xlsx")[0] == 0
    assert round(xladdin.technical_provisions(tmp_path / "a.xlsx").reserve) == 15_805_998
    assert round(xladdin.technical_provisions(tmp_path / "a.xlsx", fit_from=2).reserve) == 15_317_761


def test_provisions_take_the_workbooks_predefined_factors():
    book = DATA / "formats" / "qis4-1.xlsx"
    assert xladdin.technical_provisions(book).best_estimate == pytest.approx(xladdin.evaluate(book).discounted)


@pytest.mark.parametrize("scr", [None, 2e6])
def test_the_risk_margin_is_on_the_basic_curve(qis4, tmp_path, scr):
    found = xladdin.technical_provisions(with_curves(qis4, tmp_path / "a.xlsx", ADJUSTED), scr=scr)
    basic, adjusted = (xladdin.technical_provisions(GUIDE_CSV, curve=rate, scr=scr) for rate in (0.02, 0.03))
    assert [found.risk_margin, found.best_estimate] == pytest.approx([basic.risk_margin, adjusted.best_estimate])


def test_format_1_did_not_keep_the_basic_curve_and_says_so(qis4, tmp_path):
    book = with_curves(qis4, tmp_path / "a.xlsx", Curves(ADJUSTED.down, ADJUSTED.standard, ADJUSTED.up, ADJUSTED.name))
    with pytest.raises(Refusal, match="Load the curve again"):
        xladdin.technical_provisions(book)
    assert xladdin.evaluate(book).discounted == pytest.approx(xladdin.evaluate(GUIDE_CSV, curve=0.03).discounted)


@pytest.mark.parametrize("curve", ["0.25,0.4,0.55", [0.25, 0.4, 0.55], 0.5])
def test_typed_rates_that_may_be_percentages_are_refused(curve):
    with pytest.raises(Refusal, match="'curve_unit'"):
        xladdin.evaluate(GUIDE_CSV, curve=curve)
    assert xladdin.evaluate(GUIDE_CSV, curve=curve, curve_unit="percent").discounted > 15_500_000


def test_an_edited_rate_leaves_the_risk_margin_on_the_basic_curve(qis4, tmp_path):
    path = with_curves(
        qis4, tmp_path / "a.xlsx", shocked_curves([0.02] * 50, "EIOPA, with volatility adjustment", [0.03] * 50)
    )
    before = xladdin.technical_provisions(path, tail=1, scr=2e6).risk_margin
    (book := SavedBook(path)).write("future cashflows", (3, 52), [[0.05]])
    path.write_bytes(book.content())
    assert xladdin.technical_provisions(path, tail=1, scr=2e6).risk_margin == pytest.approx(before)


def test_format_2_opens_whole_and_wants_incurred_at_its_own_ages():
    book = DATA / "formats" / "qis4-2.xlsx"
    result = xladdin.evaluate(book)
    assert result.reserve == pytest.approx(1375.236934) and "ages 9 to 57 months" in dict(result.settings)["Read"]
    with pytest.raises(Refusal, match="another date"):
        xladdin.technical_provisions(DATA / "formats" / "qis4-1.xlsx", incurred=book)
