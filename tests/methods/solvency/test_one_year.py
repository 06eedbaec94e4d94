from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import xladdin
from tests.support.data import cas_triangles
from tests.support.solvency import PEERS, close, made_up, peer, shaped_triangles
from xladdin.data.triangle import Triangle


@pytest.mark.parametrize("name", PEERS)
def test_every_year_matches_r(name):
    values, results = peer(name)
    result, cdr = xladdin.one_year(values), results["cdr"]
    close([result.standard_error, result.mack_standard_error], [cdr["total_one_year_se"], cdr["total_mack_se"]])
    close(result.by_origin.standard_error, cdr["one_year_se"])
    close(result.by_origin_and_year, np.array(cdr["all_years_se"])[:, :-1])
    close(result.by_year.standard_error, cdr["total_all_years_se"][:-1])


def check_adds_up_to_mack(triangle):
    result, mack = xladdin.one_year(triangle), xladdin.mack(triangle)
    close(np.square(result.by_origin_and_year).sum(axis=1) ** 0.5, mack.by_origin.standard_error)
    close(result.by_year.iloc[0][["reserve", "remaining_error"]], [mack.reserve, mack.standard_error])


@given(shaped_triangles())
def test_the_years_add_up_to_mack_in_any_shape(triangle):
    check_adds_up_to_mack(triangle)


def test_the_years_add_up_to_mack_with_negative_amounts():
    triangles = [Triangle.of(values) for values in cas_triangles().values() if (values < 0).any()]
    triangles = [triangle for triangle in triangles if xladdin.mack(triangle).standard_error]
    assert len(triangles) > 20
    for triangle in triangles:
        check_adds_up_to_mack(triangle)


def test_a_year_of_a_quarterly_triangle_is_four_diagonals():
    triangle = made_up(12, 12, per_year=4)
    quarters = xladdin.one_year(
        Triangle.of(triangle.values, (), triangle.calendar.youngest_age, triangle.calendar.step)
    ).by_year.standard_error
    close(xladdin.one_year(triangle).standard_error ** 2, np.square(quarters[:4]).sum())


def test_mixed_periods_agree_with_reserving_again_a_year_later():
    triangle = made_up(5, 18, step=4, youngest_age=3, per_year=4)
    steps, random, draws = xladdin.mack(triangle).development, np.random.default_rng(1), 20_000
    values = np.repeat(triangle.values[None], draws, axis=0)
    for k, step in enumerate(steps.itertuples()):
        factor = random.normal(step.factor, step.factor_error, draws)
        for origin in np.flatnonzero((triangle.age_now <= k) & (k < triangle.age_now + 4)):
            start = values[:, origin, k]
            values[:, origin, k + 1] = random.normal(start * factor, step.sigma * np.sqrt(start))
    later = replace(triangle, values=values, calendar=replace(triangle.calendar, youngest_age=7))
    ultimates = xladdin.mack(later).reserve + later.latest.sum(axis=1)
    assert xladdin.one_year(triangle).standard_error == pytest.approx(ultimates.std(), rel=0.02)
