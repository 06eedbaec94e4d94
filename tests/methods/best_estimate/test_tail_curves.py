import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xladdin
from tests.support.calculator import BASE, peer_triangle


def with_factors(factors):
    row = np.cumprod([100.0, *factors])
    return [[*row[: len(row) - origin], *[None] * origin] for origin in range(len(row))]


@pytest.mark.parametrize("curve", ["exponential", "inverse-power", "weibull"])
@pytest.mark.parametrize(("sample", "fit_from"), [("raa", 0), ("genins", 3)])
@pytest.mark.filterwarnings("ignore")
def test_tails_agree_with_chainladder(curve, sample, fit_from):
    import chainladder as cl

    peer, values, _ = peer_triangle(sample)
    fit = cl.TailCurve(curve.replace("-", "_"), fit_period=(12 * fit_from + 12, None), extrap_periods=100).fit(peer)
    result = xladdin.tail_curves(values, tail_curve=curve, fit_from=fit_from, horizon=110)
    assert result.tail_factor == pytest.approx(fit.tail_.values.item(), rel=1e-9)
    assert result.curves.loc[curve, "slope"] == pytest.approx(fit.slope_.values.item())


def test_the_exponential_tail_is_that_of_the_qis4_tool():
    assert xladdin.tail_curves(BASE).tail_factor == pytest.approx(1.008408, abs=1e-6)


@pytest.mark.parametrize(("factors", "words"), [([1.1, 1.2, 1.3], "does not fall"), ([1.5, 1, 0.9], "fewer than two")])
def test_no_tail_without_a_falling_curve(factors, words):
    result = xladdin.tail_curves(with_factors(factors))
    assert result.curves["tail_factor"].tolist() == [1, 1, 1]
    assert any(words in note for note in result.notes)


def test_a_tail_without_a_limit_is_pointed_out():
    result = xladdin.tail_curves(with_factors([1 + 0.1 / t**0.5 for t in range(1, 6)]), tail_curve="inverse-power")
    assert any("has no limit" in note for note in result.notes)


@given(st.floats(0.1, 3), st.floats(1.1, 3))
def test_an_exact_curve_is_continued(level, power):
    factors = [1 + level / t**power for t in range(1, 50)]
    result = xladdin.tail_curves(with_factors(factors[:6]), tail_curve="inverse-power")
    assert result.tail_factor == pytest.approx(np.prod(factors[6:]))


@pytest.mark.parametrize(("period", "per_year"), [("year", 1), ("quarter", 4), ("month", 12)])
def test_the_horizon_is_in_years(period, per_year):
    # The factors (t + 1) / t cancel in a product: from the 4th period to the nth they come to n / 4.
    rows = with_factors([2 / 1, 3 / 2, 4 / 3])
    result = xladdin.tail_curves(rows, tail_curve="inverse-power", horizon=6, period=period)
    assert result.tail_factor == pytest.approx(6 * per_year / 4)


def test_the_qis4_tail_of_a_quarterly_triangle_runs_for_fifty_years():
    factors = [1 + 0.02 * 0.98**step for step in range(4 * 50 - 1)]
    result = xladdin.evaluate(with_factors(factors[:5]), fit_from=0, period="quarter")
    assert result.tail_factor == pytest.approx(np.prod(factors[5:]))
