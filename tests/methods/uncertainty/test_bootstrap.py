import tracemalloc

import numpy as np
import pytest
from hypothesis import given

import xladdin
from tests.support.data import GUIDE_CSV
from tests.support.models import MOTOR, cut, noted
from tests.support.solvency import close, made_up, peer, shaped_triangles
from xladdin.data.refusal import Refusal
from xladdin.data.triangle import Triangle
from xladdin.reserving.development.chain_ladder import chain_ladder
from xladdin.reserving.uncertainty.bootstrap import fit_poisson, resample, tail_mean


@pytest.mark.parametrize("name", ["GenIns", "MW2008", "RAA", "UKMotor", "USAAincurred"])
def test_matches_r_within_sampling_error(name):
    """R ran 10,000 simulations. The tolerances are about four of its standard errors."""
    values, results = peer(name)
    result, r = xladdin.bootstrap(values, simulations=50_000), results["bootstrap"]
    assert result.reserve == pytest.approx(r["mean"], abs=0.04 * r["sd"])
    assert result.standard_error == pytest.approx(r["sd"], rel=0.04)
    assert list(result.quantiles.index) == r["probs"]
    assert (
        np.abs(result.quantiles.reserve - r["quantiles"]) <= r["sd"] * np.array([0.06, 0.07, 0.1, 0.12, 0.25, 0.35])
    ).all()
    assert (np.abs(result.by_origin.reserve - r["mean_by_origin"]) <= 0.045 * np.array(r["sd_by_origin"])).all()
    assert list(result.by_origin.standard_error) == pytest.approx(r["sd_by_origin"], rel=0.08)


def test_the_scale_is_that_of_a_poisson_regression():
    origins, ages = np.nonzero(~np.isnan(MOTOR))
    payments = np.diff(MOTOR, prepend=0)[origins, ages]
    design = np.hstack([np.eye(len(MOTOR))[origins], np.eye(len(MOTOR))[ages, 1:]])
    fitted = payments
    for _ in range(20):
        weighted = design.T * fitted
        fitted = np.exp(
            design @ np.linalg.solve(weighted @ design, weighted @ (np.log(fitted) + payments / fitted - 1))
        )
    result = xladdin.bootstrap(MOTOR, simulations=100)
    close(result.residuals.fitted, fitted)
    close(result.scale, ((payments - fitted) ** 2 / fitted).sum() / np.subtract(*design.shape))


@given(shaped_triangles())
def test_each_draw_is_the_chain_ladder_of_its_pseudo_triangle(triangle):
    fit, twin = fit_poisson(triangle), np.random.RandomState(3)
    pool, payments = fit.residuals[triangle.past], np.full((5, *triangle.values.shape), np.nan)
    for age in range(triangle.age_count):
        for origin in np.flatnonzero(triangle.past[:, age]):
            drawn = twin.choice(pool, 5)
            payments[:, origin, age] = fit.fitted[origin, age] + drawn * fit.fitted[origin, age] ** 0.5
    pseudo = Triangle.of(payments.cumsum(axis=-1), (), triangle.calendar.youngest_age, triangle.calendar.step)
    latest, factors = resample(fit, 5, np.random.RandomState(3))
    close(latest.T, pseudo.latest)
    close(factors.T, chain_ladder(pseudo).development.factors)


@given(shaped_triangles())
def test_means_and_discounting_follow_the_evaluation_in_any_shape(triangle):
    result, expected = (
        xladdin.bootstrap(triangle, simulations=2000, curve="9%"),
        xladdin.evaluate(triangle, tail=1, curve="9%"),
    )
    assert result.reserve == pytest.approx(expected.reserve, abs=0.25 * result.standard_error)
    assert result.discounted / result.reserve == pytest.approx(expected.discounted / expected.reserve, rel=0.002)
    close([result.cash_flows.payments.sum(), result.by_origin.reserve.sum()], [result.reserve] * 2)
    assert result.histogram.simulations.sum() == 2000


def test_a_recalculation_changes_nothing_but_another_seed_does():
    first = xladdin.bootstrap(MOTOR)
    assert first.to_dict() == xladdin.bootstrap(MOTOR).to_dict()
    assert dict(first.settings)["Simulations"] == "10,000, with seed 1"
    assert xladdin.bootstrap(MOTOR, seed=2).reserve != first.reserve


def test_degenerate_draws_are_counted_and_the_result_is_stable_across_seeds():
    results = [xladdin.bootstrap(GUIDE_CSV, seed=seed) for seed in range(5)]
    assert all(noted(result, f"{result.redrawn:,} of", "degenerate") for result in results)
    errors = [result.standard_error for result in results]
    assert max(errors) < 1.15 * min(errors) and max(errors) < results[0].chain_ladder_reserve


def test_a_perfect_fit_has_no_error():
    result = xladdin.bootstrap(cut(np.outer([1, 2, 3, 4], [16, 32, 48, 60])))
    close([result.reserve, result.quantile, result.standard_error], [2 * 12 + 3 * 28 + 4 * 44] * 2 + [0])


def test_tail_value_at_risk_by_hand():
    outcomes = np.arange(1.0, 11)
    close([tail_mean(outcomes, 0.8), tail_mean(outcomes, 0.75), tail_mean(outcomes, 0.99)], [9.5, 9.2, 10])


def test_memory_does_not_grow_with_simulations_times_cells():
    triangle = made_up(30, 30)
    tracemalloc.start()
    xladdin.bootstrap(triangle)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000 * 30 * 30 * 8 / 10


@pytest.mark.parametrize(
    ("triangle", "options", "words"),
    [
        ([[100, 150], [110, None]], {}, "too few payments"),
        ([[100, 150, 0], [110, 160, None], [90, None, None]], {}, "zero or negative"),
        (made_up(120, 120), {"simulations": 1_000_000}, "at most 69,444"),
    ],
)
def test_refusals(triangle, options, words):
    with pytest.raises(Refusal, match=words):
        xladdin.bootstrap(triangle, **options)
