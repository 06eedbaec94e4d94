import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import linregress

import xladdin
from tests.support.data import GUIDE_CSV, plain_triangle, public_triangle
from xladdin.data.refusal import Refusal
from xladdin.data.triangle import Triangle
from xladdin.reserving.development.chain_ladder import chain_ladder
from xladdin.reserving.manual.murphy import murphy

GUIDE = plain_triangle(GUIDE_CSV)
INTERCEPTS, SLOPES, SIGMAS = (400.0, 150.0, 60.0), (1.6, 1.2, 1.05), (60.0, 40.0, 20.0)


def simulate(generator, origins):
    """A trapezium drawn from the model, and the payments that follow it."""
    square = np.empty((origins, 4))
    square[:, 0] = generator.uniform(500, 1500, origins)
    for k in range(3):
        square[:, k + 1] = INTERCEPTS[k] + SLOPES[k] * square[:, k] + generator.normal(0, SIGMAS[k], origins)
    triangle = Triangle.of(np.where(Triangle.of(square).past, square, np.nan))
    return triangle, (square[:, -1] - triangle.latest).sum()


def test_seven_steps_of_raa_match_the_recursion_worked_separately():
    reserves = murphy(Triangle.of(public_triangle("RAA")[:, :8])).reserves
    assert reserves.ultimate[3:].sum() == pytest.approx(157_604.18, abs=0.01)
    assert np.sqrt(reserves.total_estimation_variance) == pytest.approx(5_671.95, abs=0.01)
    assert np.sqrt(reserves.total_process_variance) == pytest.approx(6_883.83, abs=0.01)


def test_lines_and_t_ratios_are_ordinary_least_squares():
    development = xladdin.murphy(GUIDE).development
    for k in range(6):
        line = linregress(GUIDE[: 8 - k, k], GUIDE[: 8 - k, k + 1])
        expected = [line.intercept, line.intercept / line.intercept_stderr, line.slope, (line.slope - 1) / line.stderr]
        assert list(development.loc[k, ["intercept", "intercept_t", "slope", "slope_t"]]) == pytest.approx(expected)
    assert list(development.form[6:]) == ["slope only"] * 2


def test_without_intercept_it_is_the_regression_chain_ladder():
    result = xladdin.murphy(GUIDE, intercept=False)
    ladder = chain_ladder(Triangle.of(GUIDE), alpha=2, conditional=True).reserves
    assert list(result.by_origin.reserve) == pytest.approx(ladder.reserve)
    assert list(result.by_origin.standard_error) == pytest.approx(ladder.standard_error)
    assert result.standard_error == pytest.approx(ladder.total_standard_error)


def test_known_parameters_are_recovered():
    steps = murphy(simulate(np.random.default_rng(1), 20_000)[0]).steps
    assert [step.intercept for step in steps] == pytest.approx(INTERCEPTS, abs=4)
    assert [step.slope for step in steps] == pytest.approx(SLOPES, abs=0.004)
    assert np.sqrt([step.variance for step in steps]) == pytest.approx(SIGMAS, rel=0.02)


def test_the_standard_error_matches_the_errors_made():
    generator, errors, variances = np.random.default_rng(2), [], []
    for _ in range(1500):
        triangle, outcome = simulate(generator, 10)
        reserves = murphy(triangle).reserves
        errors.append(reserves.total_reserve - outcome)
        variances.append(reserves.total_standard_error**2)
    assert abs(np.mean(errors)) < 0.1 * np.std(errors)
    assert np.std(errors) == pytest.approx(np.sqrt(np.mean(variances)), rel=0.05)


def test_the_intercept_scales_with_premium():
    premium = np.array([100, 200, 400, 50, 1000])
    first = np.array([0.2, 0.3, 0.25, 0.4, 0.1])
    values = np.column_stack([first, 0.1 + 2 * first]) * premium[:, None]
    values[-1, -1] = np.nan
    result = xladdin.murphy(values, premium=premium)
    assert (result.reserve, result.standard_error) == pytest.approx((200, 0))


def test_a_first_column_of_zeros_adds_the_average():
    result = xladdin.murphy([[0, 10], [0, 20], [0, 30], [0, None]])
    assert (result.reserve, result.standard_error) == pytest.approx((20, np.sqrt(100 * (1 + 1 / 3))))
    assert any("adds their average" in note for note in result.notes)


def test_a_single_pair_gives_a_reserve_but_no_error():
    result = xladdin.murphy([[10, 15], [20, None]])
    assert (result.reserve, result.standard_error) == (10, None)
    assert any("single pair" in note for note in result.notes)


def test_nothing_to_regress_is_refused():
    with pytest.raises(Refusal, match="No line can be fitted"):
        xladdin.murphy(Triangle.of(np.array([[0.0, 0.0], [5.0, np.nan]])))


def test_blanks_and_finer_development_periods():
    nan = np.nan
    values = np.array([[10, 20, nan, 40, 50, 55], [20, 40, 60, 80, nan, nan], [30, 60, nan, nan, nan, nan]])
    result = xladdin.murphy(Triangle.of(values, youngest_age=1, step=2))
    assert list(result.by_origin.ultimate) == pytest.approx([55, 110, 165])
    assert any("blank" in note for note in result.notes)


@given(st.integers(0, 10_000), st.floats(1e-6, 1e6))
def test_the_unit_of_money_does_not_matter(seed, unit):
    triangle, _ = simulate(np.random.default_rng(seed), 6)
    one, other = murphy(triangle).reserves, murphy(Triangle.of(triangle.values * unit)).reserves
    assert other.total_reserve == pytest.approx(one.total_reserve * unit)
    assert other.total_standard_error == pytest.approx(one.total_standard_error * unit)


def test_the_errors_scale_with_premium_by_hand():
    # Per unit of premium the pairs are (0.1, 0.31), (0.2, 0.48) and (0.3, 0.71): the line 0.1 + 2x, with residuals of
    # 0.01, -0.02 and 0.01 on one degree of freedom. The newest origin stands at 0.4.
    result = xladdin.murphy([[10, 31], [40, 96], [120, 284], [200, None]], premium=[100, 200, 400, 500])
    variance, leverage = 0.01**2 + 0.02**2 + 0.01**2, 1 / 3 + (0.4 - 0.2) ** 2 / 0.02
    assert result.reserve == pytest.approx(500 * (0.1 + 2 * 0.4) - 200)
    assert result.process_error == pytest.approx(500 * variance**0.5)
    assert result.estimation_error == pytest.approx(500 * (variance * leverage) ** 0.5)
    assert result.standard_error == pytest.approx(500 * (variance * (1 + leverage)) ** 0.5)
