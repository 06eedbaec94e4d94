import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import xladdin
from tests.support.data import case
from tests.support.models import MOTOR, cumulate, noted, paid_triangles
from xladdin.data.refusal import Refusal
from xladdin.data.triangle import Triangle
from xladdin.reserving.manual.exponential_runoff import expected_delay, shares

PAPER = case("models/d2_exponential_runoff")


def with_the_papers_sums(year):
    """Payments for 1974 or 1975. The paper prints only S0 and S1, which are all that the fit uses."""
    payments = np.zeros(11)
    payments[:2] = 1000
    payments[year["T"]] = year["S1"] / (year["T"] - 2)
    payments[2] = year["S0"] - payments[year["T"]]
    return payments


def test_every_figure_printed_in_d2():
    years = list(PAPER["input"]["years"].values())
    payments = [with_the_papers_sums(year) for year in years]
    fit = xladdin.exponential_runoff(Triangle.of(cumulate(payments, youngest_age=9), youngest_age=9)).decay
    spans = np.array([year["T"] - 2 for year in years])
    ours = {
        "mean_delay": fit.mean_delay,
        "first_approximation": 1 - 12 * (spans / 2 - fit.mean_delay) / (spans * (spans + 2)),
        "g_at_trial_q": [[n - expected_delay(q, n) for q in y["trial_q"]] for n, y in zip(spans, years, strict=True)],
        "q": fit.decay,
        "loglik_1974": [payments[0][2:] @ np.log(shares(q, 8)) for q in PAPER["input"]["loglik_grid_1974"]],
    }
    for key, printed in PAPER["printed"].items():
        assert np.ravel(ours[key]) == approx(np.ravel(printed), abs=PAPER["tolerance"][key]["abs"]), key


def geometric(decay, origins=11, ages=11):
    return np.outer(np.arange(10, 10 + origins), [30, 80, *100 * decay ** np.arange(ages - 2)])


@given(st.floats(0.05, 0.98))
def test_recovers_the_decay_and_every_future_payment(decay):
    whole = geometric(decay, ages=20)
    result = xladdin.exponential_runoff(cumulate(whole[:, :11]))
    assert list(result.decay.decay) == approx([decay] * 11)
    assert list(result.by_origin.ultimate) == approx(whole.sum(axis=1))
    assert list(result.decay.basis) == ["own fit"] * 8 + ["pooled"] * 3


def test_recovers_the_decay_from_random_payments():
    payments = np.random.default_rng(0).poisson(10 * geometric(0.8))
    assert xladdin.exponential_runoff(cumulate(payments)).common_decay == approx(0.8, abs=0.005)


@pytest.mark.parametrize(("rate", "years", "factor"), [(0, None, 1), (0.05, None, 1.192189), (0.05, 3, 1.100296)])
def test_inflation_follows_the_papers_closed_forms(rate, years, factor):
    payments = geometric(0.85)
    oldest = xladdin.exponential_runoff(cumulate(payments), future_inflation=rate, inflation_years=years).by_origin
    assert oldest.reserve_before_inflation.iloc[0] / payments[0, 2:].sum() == approx(0.231617, abs=1e-6)
    assert oldest.reserve.iloc[0] / oldest.reserve_before_inflation.iloc[0] == approx(factor, abs=1e-6)


def test_quarters_decay_from_year_2_to_the_end_of_year_19():
    whole = np.tile(100 * 0.95 ** np.arange(80), (4, 1))
    triangle = Triangle.of(cumulate(whole[:, :16], step=4, youngest_age=3), (), 3, 4, 4)
    result = xladdin.exponential_runoff(triangle, future_inflation=0.1)
    inflated = whole[0, 16:] * 1.1 ** ((np.arange(64) + 0.5) / 4)
    assert result.by_origin.reserve.iloc[0] == approx(inflated.sum())
    assert result.reserve_before_inflation + result.by_origin.latest.sum() == approx(whole.sum())


@pytest.mark.parametrize(
    ("late_payments", "reason"),
    [([50, 60, 70], "not decaying"), ([50, 50, 50], "not decaying"), ([50, -20, -10], "negative payments")],
)
def test_an_origin_that_does_not_decay_has_no_figure_until_a_ratio_is_given(late_payments, reason):
    payments = geometric(0.5, 7, 7)
    payments[2, 2:5] = late_payments
    result = xladdin.exponential_runoff(cumulate(payments))
    assert result.reserve is None
    assert list(result.by_origin.reserve.isna()) == [origin == 2 for origin in range(7)]
    assert "accident year 2" in result.notes[0] and reason in result.notes[0]
    mended = xladdin.exponential_runoff(cumulate(payments), decay=0.6, last_development=6)
    assert mended.by_origin.reserve.iloc[2] == approx(sum(late_payments) * (0.6**3 + 0.6**4) / (1 + 0.6 + 0.36))
    assert mended.decay.decay.iloc[0] == approx(0.5)


def test_payments_that_have_stopped_leave_no_reserve():
    payments = geometric(0.5, 7, 7)
    payments[0, 3:], payments[1, 2:] = 0, 0
    result = xladdin.exponential_runoff(cumulate(payments))
    assert list(result.by_origin.reserve.iloc[:2]) == [0, 0]
    assert noted(result, "come to zero for accident year 1")


@pytest.mark.parametrize(("age", "words"), [(3, "a blank hides some"), (1, "A blank hides how much")])
def test_a_blank_is_named_as_the_reason(age, words):
    holed = MOTOR.copy()
    holed[1, age] = np.nan
    result = xladdin.exponential_runoff(holed)
    assert result.reserve is None
    assert words in result.notes[0]


def test_a_thin_origin_is_flagged_and_can_take_the_common_ratio():
    assert noted(xladdin.exponential_runoff(MOTOR), "accident year 2 rests on two or three payments")
    result = xladdin.exponential_runoff(MOTOR, min_payments=4)
    assert result.decay.decay.iloc[2] == result.common_decay


def test_refuses_a_triangle_that_ends_before_the_decay():
    with pytest.raises(Refusal, match="development year 7, which the triangle does not reach"):
        xladdin.exponential_runoff(MOTOR, decay_from=7)


@given(paid_triangles())
def test_cash_flows_add_up_and_the_fit_keeps_each_origins_sum(values):
    result = xladdin.exponential_runoff(values, future_inflation=0.03)
    assert result.cash_flows.payments.sum() == approx(result.reserve)
    sums = result.residuals.groupby("origin").sum()
    assert list(sums.fitted) == approx(list(sums.payment))
