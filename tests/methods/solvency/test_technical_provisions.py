import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import lognorm, norm

import xladdin
from tests.support.data import shared
from tests.support.models import noted
from tests.support.solvency import RAA, close, made_up, peer, shaped_triangles
from xladdin.data.refusal import Refusal

EXACT = [[100, 200, 300], [100, 200, None], [100, None, None]]
"""Pays 200 next year and 100 the year after."""


@pytest.mark.parametrize(
    ("options", "rate", "weights"),
    [
        ({}, 0.06, np.ones(10)),
        ({"cost_of_capital": "4.75%", "scr_decay": 0.96}, 0.0475, 0.96 ** np.arange(10)),
        ({"scr_decay": 0.5, "scr_floor": 0.2}, 0.06, np.array([1, 0.5, 0.25, *[0.2] * 7])),
    ],
)
def test_the_risk_margin_on_rs_one_year_errors(options, rate, weights):
    values, results = peer("GenIns")
    curve, scr = np.linspace(-0.005, 0.03, 10), 3 * np.array(results["cdr"]["total_all_years_se"])
    result = xladdin.technical_provisions(values, tail=1, curve=curve, **options)
    close([result.scr, result.risk_margin], [scr[0], rate * (weights * scr / (1 + curve) ** np.arange(1, 11)).sum()])
    close(result.technical_provisions, result.best_estimate + result.risk_margin)
    assert noted(result, "proxy")


def test_a_given_scr_with_ulae_by_hand():
    result = xladdin.technical_provisions(EXACT, curve="10%", scr=50, ulae_ratio="10%", ibnyr=40)
    first, second = 200 + 10 + 2, 100 + 5
    best_estimate, a_year_on = first / 1.1**0.5 + second / 1.1**1.5, second / 1.1**0.5
    close([result.reserve, result.ulae, result.best_estimate], [300, 17, best_estimate])
    close(result.discounting, best_estimate - 317)
    close(result.risk_margin, 0.06 * 50 * (1 / 1.1 + a_year_on / best_estimate / 1.1**2))
    close(result.best_estimate_up, first / 1.17**0.5 + second / 1.17**1.5)


def test_the_risk_adjustment_against_scipy():
    result = xladdin.technical_provisions(RAA, tail=1, curve="3%", percentile=80)
    variation = 26_909.01115564363 / 52_135.22826121007
    outcome = lognorm(np.log1p(variation**2) ** 0.5, scale=result.best_estimate / (1 + variation**2) ** 0.5)
    close(
        [result.incurred_claims_liability, result.risk_margin_level],
        [outcome.ppf(0.8), outcome.cdf(result.technical_provisions)],
    )
    normal = xladdin.technical_provisions(RAA, tail=1, curve="3%", percentile=80, distribution="normal")
    close(normal.risk_adjustment, norm.ppf(0.8) * variation * result.best_estimate)


@given(
    shaped_triangles(), st.sampled_from([{"fit_from": 0}, {"tail": 1.1}, {"tail": 1, "tail_random_error": 0.02}, {}])
)
def test_it_reconciles_with_the_evaluation_in_any_shape(triangle, tail):
    result = xladdin.technical_provisions(triangle, curve="1%,2%,3%", **tail)
    expected = xladdin.evaluate(triangle, curve="1%,2%,3%", **tail)
    close(
        [result.reserve, result.reserve_occurred, result.best_estimate],
        [expected.reserve_with_tail, expected.reserve_occurred_with_tail, expected.discounted_occurred],
    )
    close(np.square(result.capital.scr / 3).sum(), result.standard_error**2)
    if triangle.calendar.youngest_age + 1 >= triangle.calendar.step:
        close(
            [result.best_estimate_down, result.best_estimate, result.best_estimate_up, result.standard_error],
            [expected.discounted_down, expected.discounted, expected.discounted_up, expected.standard_error_with_tail],
        )


def test_the_volatility_adjustment_lowers_the_best_estimate_but_not_the_risk_margin():
    curve = shared("data/eiopa/EIOPA_RFR_20240331_Term_Structures.xlsx")
    basic, adjusted = (xladdin.technical_provisions(RAA, curve=curve, volatility_adjustment=on) for on in (False, True))
    assert adjusted.best_estimate < basic.best_estimate and adjusted.risk_margin == basic.risk_margin


def test_what_a_signatory_must_know_is_noted():
    assert "out of date" in xladdin.technical_provisions(RAA).notes[0]
    assert noted(xladdin.technical_provisions(RAA, curve="1%,2%"), "last rate is repeated")
    assert noted(xladdin.technical_provisions(RAA, ulae_ratio="5%"), "already reported")
    assert noted(xladdin.technical_provisions(made_up(4, 13, step=4, per_year=4)), "not yet occurred")


def test_a_negative_reserve_has_no_lognormal_adjustment_and_runs_off_no_scr():
    values, _ = peer("USAAincurred")
    result = xladdin.technical_provisions(values)
    assert result.risk_adjustment is None and result.risk_margin > 0 and noted(result, "risk adjustment is n/a")
    with pytest.raises(Refusal, match="not positive"):
        xladdin.technical_provisions(values, scr=100)


def test_a_years_reporting_expense_is_spread_over_its_quarters():
    result = xladdin.technical_provisions(
        EXACT, period="quarter", tail=1, curve="10%", ulae_ratio="10%", ibnyr=80, reporting_pattern=[0.75, 0.25]
    )
    # Half of the 10% follows the payments, and half the reporting of 60 in the first year and 20 in the second.
    claims, reported = np.array([200, 100, 0, 0, 0, 0, 0, 0]), np.array([15, 15, 15, 15, 5, 5, 5, 5])
    close([result.reserve, result.ulae], [300, 15 + 4])
    close(result.cash_flows.ulae, [15 + 3, 1])
    close(result.best_estimate, (1.05 * claims + 0.05 * reported) @ 1.1 ** -((np.arange(8) + 0.5) / 4))


def test_the_rules_of_2027_by_hand():
    result = xladdin.technical_provisions(EXACT, curve="10%", scr=50, rules=2027)
    best_estimate, a_year_on = 200 / 1.1**0.5 + 100 / 1.1**1.5, 100 / 1.1**0.5
    close(result.risk_margin, 0.0475 * 50 * (1 / 1.1 + 0.96 * a_year_on / best_estimate / 1.1**2))
    close(result.best_estimate_up, 200 / 1.1824**0.5 + 100 / 1.1716**1.5)
    close(result.best_estimate_down, 200 / 1.0304**0.5 + 100 / 1.0391**1.5)
    assert noted(result, "secondary sources") and not noted(result, "smoothing")
    own = xladdin.technical_provisions(EXACT, curve="10%", scr=50, rules="2027", cost_of_capital="6%", scr_decay=1)
    close(own.risk_margin, xladdin.technical_provisions(EXACT, curve="10%", scr=50).risk_margin)
    assert noted(xladdin.technical_provisions(RAA, curve="3%", rules=2027), "first smoothing point")
    assert noted(xladdin.technical_provisions(RAA, rules=2027), "out of date")
