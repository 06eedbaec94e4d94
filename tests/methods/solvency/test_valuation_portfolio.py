import itertools

import numpy as np
import pytest
from hypothesis import given

import xladdin
from tests.support.data import case
from tests.support.models import noted
from tests.support.solvency import EXAMPLES, RAA, SWISS, close, made_up, shaped_triangles
from xladdin.data.refusal import Refusal

PAPER = case("solvency/valuation_portfolio")


def as_printed(found, printed, unit=1):
    assert list(found) == pytest.approx(printed, abs=unit / 2)


@pytest.mark.parametrize("curve", [PAPER["input"]["bpv_curve"], EXAMPLES / "swiss-curve-2005.csv"])
def test_the_papers_portfolio(curve):
    result, printed = xladdin.valuation_portfolio(SWISS, curve=curve), PAPER["printed"]
    for key in ("payments", "standard_deviation", "units"):
        as_printed(result.portfolio[key], printed[key])
    as_printed(result.prediction_errors.process_variance, printed["process_variance"])
    as_printed(result.prediction_errors.estimation_variance, printed["estimation_error"])
    as_printed([result.price, result.price_constant, result.units], list(printed["price"].values()))
    as_printed([result.best_estimate, result.best_estimate_constant], list(printed["best_estimate"].values()))
    as_printed([result.reserve], [printed["reserve"]])
    as_printed(result.portfolio.loading, [3647, 792, 485, 223, 85, 78, 72, 31, 26])
    as_printed(result.prices.price, [11558, 1288, 423, 139, 47, 33, 23, 9, 7])


def test_the_papers_tables_2_7_13_and_14():
    result = xladdin.valuation_portfolio(SWISS)
    as_printed(result.future_payments.iloc[-1, 1:], [6719, 861, 270, 87, 13, 8, 15, 1, 7])
    as_printed(result.patterns.payout[:4], [0.8056, 0.1277, 0.0414, 0.0135], 1e-4)
    as_printed(result.process_variances.iloc[-1, 1:], [2194207, 67942, 31307, 6973, 256, 78, 716, 48, 103])
    as_printed(result.process_variances.iloc[5:, -1], [110, 112, 98, 91, 149, 126, 92, 107, 103])
    as_printed(result.estimation_variances.iloc[-1, 1:], [153084, 5084, 2521, 623, 26, 9, 91, 7, 18])
    as_printed(result.estimation_variances.iloc[5:, -1], [20, 21, 16, 14, 38, 27, 14, 19, 18])


def test_the_papers_ulae():
    result = xladdin.valuation_portfolio(
        SWISS,
        own_reserve=1000,
        payout_pattern="56.5%,27.6%,12.3%,3.6%",
        ulae_ratio="5%",
        ibnyr=100,
        reporting_pattern=[0.95, 0.05],
    )
    close([result.reserve, result.ulae], [1000, 27.5])
    as_printed(result.patterns.ulae[:4], [16.5, 7.0, 3.1, 0.9], 0.1)
    # The paper rounds its pattern.
    as_printed(result.patterns.payments[:4], [581.7, 282.8, 125.8, 37.3], 1.1)
    assert noted(result, "still the chain ladder's")


def test_an_own_reserve_follows_the_chain_ladders_pattern():
    result = xladdin.valuation_portfolio(SWISS, own_reserve=10_000)
    as_printed(result.patterns.claims[:3], [8056, 1277, 414])


def test_expected_shortfall():
    table = xladdin.valuation_portfolio(SWISS, risk_measure="expected shortfall", cost_of_capital="10%").portfolio
    close(table.margin / table.standard_deviation, [2.665214, *[0.2665214] * 8], 1e-6)


@pytest.mark.parametrize("triangle", [made_up(6, 6), made_up(6, 4), made_up(7, 7, per_year=4), made_up(4, 8, 2, 1, 2)])
def test_estimation_errors_by_enumerating_factors_with_the_same_moments(triangle):
    steps, per_year = xladdin.mack(triangle).development, triangle.periods_per_year
    payments, amounts = [], []
    for signs in itertools.product((-1, 1), repeat=len(steps)):
        factors = steps.factor.to_numpy() + signs * steps.factor_error.to_numpy()
        ends = np.array(
            [
                [amount * factors[age : age + year * per_year].prod() for year in range(9)]
                for amount, age in zip(triangle.latest, triangle.latest_age, strict=True)
            ]
        )
        payments.append(np.diff(ends).sum(axis=0))
        amounts.append((ends[:, 1:] * (np.diff(ends) != 0)).sum(axis=0))
    table = xladdin.valuation_portfolio(triangle).prediction_errors
    close(table.estimation_variance, np.var(payments, axis=0)[: len(table)])
    close(table.cumulative_estimation_variance, np.var(amounts, axis=0)[: len(table)])


def test_process_variances_of_a_quarterly_triangle_by_simulation():
    triangle, random = made_up(10, 10, per_year=4), np.random.default_rng(1)
    steps, payments = xladdin.mack(triangle).development, np.zeros((3, 50_000))
    for latest, age in zip(triangle.latest, triangle.latest_age, strict=True):
        amount = np.full(50_000, latest)
        for quarter, step in enumerate(steps[age:].itertuples()):
            payment = random.normal(amount * (step.factor - 1), step.sigma * np.sqrt(amount))
            payments[quarter // 4] += payment
            amount += payment
    close(xladdin.valuation_portfolio(triangle).prediction_errors.process_variance, payments.var(axis=1), 0.025)


@given(shaped_triangles())
def test_payments_are_the_evaluations_in_any_shape(triangle):
    result = xladdin.valuation_portfolio(triangle, curve="0%")
    close(result.portfolio.payments, xladdin.evaluate(triangle, tail=1).cash_flows.payments_occurred)
    close(
        [result.price, result.standard_error],
        [result.units, xladdin.mack(triangle, estimation_error="conditional").standard_error],
    )


@pytest.mark.parametrize(
    ("triangle", "options", "words"),
    [
        (RAA, {"ibnyr": 5}, "Give 'ulae_ratio' too"),
        (RAA, {"ulae_ratio": 5}, "6% or 0.06"),
        (RAA, {"payout_pattern": [0.5, 0.8, 1]}, "not the cumulative one"),
        (RAA, {"percentile": 0.99}, "not 0.99"),
        ([[5, 5], [6, 6], [7, None]], {"own_reserve": 10}, "Give 'payout_pattern' too"),
    ],
)
def test_refusals(triangle, options, words):
    with pytest.raises(Refusal, match=words):
        xladdin.valuation_portfolio(triangle, **options)


def test_the_shocked_prices_by_hand():
    # Equal ratios leave no loading, so the units are the payments of 200 and 100. Articles 166 and 167 raise the
    # rates for one and two years by 70%, and lower them by 75% and 65%.
    result = xladdin.valuation_portfolio([[100, 200, 300], [100, 200, None], [100, None, None]], curve="10%")
    close(result.price, 200 / 1.1 + 100 / 1.1**2)
    close(result.price_up, 200 / 1.17 + 100 / 1.17**2)
    close(result.price_down, 200 / 1.025 + 100 / 1.035**2)
