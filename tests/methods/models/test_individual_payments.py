"""The liability from individual payments, on a portfolio whose parameters are known."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import xladdin

COUNTS, CENTRES = np.array([400, 300, 150, 100, 50]), np.array([6, 6.5, 7, 7.5, 8])
FUTURE = COUNTS * np.arange(5)


@cache
def payments(spread=1.0):
    random = np.random.default_rng(1)
    rows = [
        (2019 + origin, 2019 + origin + age, amount)
        for origin in range(5)
        for age in range(5 - origin)
        for amount in random.lognormal(CENTRES[age], spread, random.poisson(COUNTS[age])).tolist()
    ]
    return [("origin", "date", "paid"), *rows]


@pytest.mark.parametrize("family", ["lognormal", "gamma", "pareto-tail", "empirical"])
def test_the_true_mean_lies_within_the_stated_error(family):
    result = xladdin.individual_payments(payments(), family=family, simulations=40)
    assert abs(result.reserve - FUTURE @ np.exp(CENTRES + 0.5)) < 2 * result.standard_error < 0.4 * result.reserve
    assert result.future_payments == pytest.approx(FUTURE.sum(), rel=0.1) and result.loading > 0


def test_without_parameter_error_it_is_the_compound_poisson_of_the_observed_sizes():
    given = [0, *np.cumsum(COUNTS[:0:-1])]
    result = xladdin.individual_payments(
        payments(), family="empirical", simulations=0, future_counts=given, loading_index=1
    )
    sizes = [np.array([paid for origin, year, paid in payments()[1:] if year - origin == age]) for age in range(5)]
    expected = result.sizes.future_payments.to_numpy()
    mean, square = (expected @ [np.mean(each**power) for each in sizes] for power in (1, 2))
    assert (result.reserve, result.loaded_reserve, expected.sum()) == pytest.approx((mean, mean, sum(given)), rel=1e-4)
    assert "Poisson" in str(result.settings) or result.standard_error**2 > square
    assert result.quantiles.reserve[0.9] == pytest.approx(stats.norm.ppf(0.9, mean, result.standard_error), rel=0.005)
    assert xladdin.individual_payments(payments(), simulations=40).standard_error > 1.5 * square**0.5


def test_inflation_and_recoveries_by_hand():
    rows = [("origin", "date", "paid"), *[(2022, 2022, 10), (2022, 2023, 100), (2023, 2023, 10)] * 40, (2022, 2023, -7)]
    result = xladdin.individual_payments(rows, future_inflation=0.1, simulations=0)
    assert (result.reserve, result.recoveries) == pytest.approx((40 * 110, -7))
    assert result.standard_error == pytest.approx(110 * 40**0.5, rel=0.01)


def test_a_table_without_a_future_is_refused():
    with pytest.raises(xladdin.Refusal, match="No future payment"):
        xladdin.individual_payments([("origin", "date", "paid"), (2022, 2022, 5), (2023, 2023, 6)])


def test_past_inflation_raises_old_payments_to_todays_money():
    cells = [(2021, 2021, 10), (2021, 2022, 100), (2022, 2022, 10), (2022, 2023, 100), (2023, 2023, 10)]
    rows = [("origin", "date", "paid"), *cells * 40]
    result = xladdin.individual_payments(rows, past_inflation=0.1, family="empirical", simulations=0)
    # 2023 has 40 second payments to come. Of those seen, the ones made in 2022 are worth 110 today and the rest 100.
    assert (result.reserve, result.empirical_reserve) == pytest.approx((40 * 105, 40 * 105), rel=1e-4)
