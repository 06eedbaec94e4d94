"""Inflation and discounting against calculations by hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.calculator import positive_triangles
from xladdin import Refusal
from xladdin.data.calendar import Calendar, month_number
from xladdin.data.triangle import Triangle
from xladdin.reserving.development.averages import Choices
from xladdin.reserving.development.pattern import TailChoice
from xladdin.reserving.payments.comparison import METHODS, Priors, compare
from xladdin.reserving.payments.period_factors import Rates, discount_factors, inflation_factors
from xladdin.reserving.payments.projection import Basis, project


def valued(year, month, months):
    return Calendar(2, periods_per_year=12 // months, valuation=month_number(year, month))


def at(triangle, year, month):
    return replace(triangle, calendar=replace(triangle.calendar, valuation=month_number(year, month)))


YEARLY = valued(2023, 12, 12)
PAIR = Triangle.of(np.array([[100, 160], [120, np.nan]]))
RATES = Rates(inflation={2022: 0.10, 2023: 0.05, 2024: 0.02, 2025: 0.03}, spot={1: 0.02, 2: 0.04})


def projected(triangle=PAIR, tail=1.0, rates=RATES, **basis):
    return project(at(triangle, 2023, 12), Choices(), TailChoice(factor=tail), Basis(rates, **basis))


def test_yearly_inflation_factors():
    assert inflation_factors(RATES, YEARLY, -1, 3).factor == pytest.approx(
        [1.10**0.5 * 1.05, 1.05**0.5, 1.02**0.5, 1.02 * 1.03**0.5, 1.02 * 1.03**1.5]
    )


def test_quarterly_inflation_across_a_year_end():
    # Valued in February 2024: period 0 is December, January and February.
    factors = inflation_factors(RATES, valued(2024, 2, 3), -1, 4)
    straddling = 1.05 ** (1 / 12) * 1.02 ** (2 / 12)
    assert factors.rate[1] == pytest.approx(straddling - 1)
    assert factors.factor[:3] == pytest.approx([straddling * 1.05 ** (1.5 / 12), straddling**0.5, 1.02 ** (1.5 / 12)])
    assert factors.factor[-1] == pytest.approx(1.02 ** (9 / 12) * (1.02 ** (1 / 12) * 1.03 ** (2 / 12)) ** 0.5)


def test_quarterly_discount_factors_interpolate_from_zero():
    factors = discount_factors(RATES, valued(2024, 2, 3), 9)
    assert factors.rate == pytest.approx([0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.035, 0.04, 0.04])
    assert factors.factor[0] == pytest.approx(1.005**-0.125)
    assert factors.factor[4] == pytest.approx((1.02**-1 * 1.025**-1.25) ** 0.5)


def test_a_rate_at_maturity_zero_and_own_factors_are_taken():
    rates = Rates(spot={0: 0.03, 1: 0.03}, own_discount_factors={month_number(2024, 12): 0.9})
    assert discount_factors(rates, valued(2023, 12, 6), 2).factor == pytest.approx([1.03**-0.25, 0.9])


def test_inflation_then_discounting_by_hand():
    first, second, young = 100 * 1.10**0.5 * 1.05, 60 * 1.05**0.5, 120 * 1.05**0.5
    real = young * second / first
    nominal = projected(adjust_inflation=True, discounting="nominal")
    assert nominal.future.sum() == pytest.approx(real * 1.02**0.5)
    assert nominal.discounted.sum() == pytest.approx(real * 1.02**0.5 / 1.02**0.5)
    assert nominal.cumulative_factors == pytest.approx([1, 1 + real * 1.02**0.5 / 120])
    assert projected(adjust_inflation=True, discounting="real").discounted.sum() == pytest.approx(real / 1.02**0.5)


def test_the_tail_falls_after_the_last_column_unless_it_has_its_own_factor():
    one, two = 1.02**-0.5, (1.02**-1 * 1.04**-2) ** 0.5
    by_period = projected(tail=1.1, discounting="nominal").discounted.sum(axis=(0, 2))
    assert by_period == pytest.approx([16 * one, 72 * one + 19.2 * two])
    own = projected(tail=1.1, discounting="nominal", tail_discount=0.8).discounted.sum(axis=(0, 2))
    assert own == pytest.approx([16 * 0.8, 72 * one + 19.2 * 0.8])


def test_an_overdue_tail_of_a_trapezium_falls_in_the_next_period():
    trapezium = Triangle.of(np.array([[100, 150], [100, 150], [100, np.nan]]))
    assert projected(trapezium, 1.1, discounting="nominal").discounted[:, 0].sum() == pytest.approx(15 * 1.02**-0.5)


def test_yearly_origins_by_quarter_take_the_factor_of_each_cell_s_quarter():
    values = np.array([[10, 20, 30, 40, 50, 60.0], [10, 20, *[np.nan] * 4]])
    triangle = at(Triangle.of(values, youngest_age=1, step=4, periods_per_year=4), 2023, 6)
    basis = Basis(Rates(spot={0: 0.04, 1: 0.04}), discounting="nominal")
    result = project(triangle, Choices(), TailChoice(), basis)
    assert result.discounted.sum() == pytest.approx(sum(10 * 1.04 ** -((q + 0.5) / 4) for q in range(4)))
    assert triangle.calendar.origin_starts.tolist() == [month_number(2022, 1), month_number(2023, 1)]


@pytest.mark.parametrize("inflation", [{2023: 0.1}, {2022: 0.1}, {2022: 0.1, 2023: 0.1, 2025: 0.1}])
def test_a_missing_year_of_inflation_is_refused(inflation):
    with pytest.raises(Refusal, match="inflation factor is missing for the period"):
        projected(rates=Rates(inflation), adjust_inflation=True)


def test_each_method_is_discounted_on_the_chain_ladder_s_timing():
    priors = Priors(np.array([200.0, 300]), np.array([170.0, 240]), ("expected-loss-ratio", "bornhuetter-ferguson"))
    comparison = compare(projected(discounting="nominal"), priors)
    assert comparison.reserve == pytest.approx([10, 240 * (1 - 1 / 1.6)])
    assert comparison.discounted == pytest.approx(comparison.reserve * 1.02**-0.5)


@given(positive_triangles(), st.floats(-0.05, 0.3), st.floats(1, 1.2))
def test_steady_inflation_and_an_equal_interest_rate_cancel(values, rate, tail):
    rates = Rates(dict.fromkeys(range(2010, 2024), rate), {0: rate, 1: rate})
    result = projected(Triangle.of(values), tail, rates, adjust_inflation=True, discounting="nominal")
    assert result.discounted.sum(axis=(0, 2)) == pytest.approx(result.pattern.reserve, abs=1e-6)
    ultimate = result.booked.latest + result.future.sum(axis=(0, 2))
    for method in METHODS:
        comparison = compare(result, Priors(2 * ultimate, ultimate, (method,) * len(values)))
        assert comparison.discounted == pytest.approx(result.pattern.reserve, abs=1e-6)
