"""Reid's operational time: the worked example of paper D4, and known parameters from simulated claims."""

from datetime import date, timedelta

import numpy as np
import pytest

import xladdin
from tests.support.data import case
from xladdin.methods.models.reid import METHOD
from xladdin.reading.claims.settlements import read_base_year, read_origin_years
from xladdin.reserving.manual.reid import Assumptions, LargeClaims, group_edges, project
from xladdin.reserving.manual.reid_mapping import TimeMapping, band_shares, fit_cost_factor

PAPER, OPTIONS = case("reid/paper"), METHOD.example.resolved_options()
BASE = read_base_year(OPTIONS["base"], 52643)
ORIGINS = read_origin_years(METHOD.example.path, BASE, {"refit_costs": False, "base_year": None}).origins


def assert_printed(name, found):
    for ours, printed in zip(found, PAPER["printed"][name], strict=True):
        assert np.array(ours) == pytest.approx(np.array(printed), **PAPER["tolerance"][name]), name


def test_the_fit_of_the_times_and_the_whole_method():
    result = xladdin.reid(METHOD.example.path, **OPTIONS)
    assert_printed("p", result.by_origin.non_nil_share)
    assert_printed("r", [rows.operational_time for _, rows in result.mappings.groupby("origin")])
    assert result.reserve / 1000 == pytest.approx(sum(PAPER["printed"]["reserve_thousands"]), rel=0.0005)


def test_every_table_from_the_printed_parameters():
    assumptions = Assumptions(0.075, LargeClaims(80_000, 420_000, 1.29, 0.00015))
    factors, years = np.ones(8), []
    for origin, share, times in zip(ORIGINS, PAPER["printed"]["p"], PAPER["printed"]["r"], strict=True):
        mapping = TimeMapping(share, np.r_[0, times])
        years.append(project(BASE, origin, mapping, origin.cost_factors, factors * 1.075, assumptions))
        factors = years[-1].factors
    assert_printed("B_fitted", [each.fitted_factors[~np.isnan(each.fitted_factors)] for each in years])
    assert_printed("R", [ends[~np.isnan(ends)] for ends in (each.group_ends(group_edges(BASE)) for each in years)])
    for name, part in (("B_outstanding", "factors"), ("mean_cost", "mean_costs"), ("expected_claims", "claims")):
        assert_printed(name, [getattr(each, part)[each.claims > 0] for each in years])
    for index, name in enumerate(("fitted_nil", "fitted_non_nil")):
        assert_printed(name, [each.mapping.shares(BASE)[index] * each.origin.claims for each in years])
    assert_printed("outstanding_cost_thousands", [each.costs.sum() / 1000 for each in years])
    assert_printed("reserve_thousands", [each.reserve / 1000 for each in years])


def test_a_cost_factor_comes_back_from_simulated_bands():
    sizes = np.array([500.0, 1500, 3000, 5000, 10000])
    shares = band_shares(BASE, sizes, 0, 1, 1.3)
    bands = np.random.default_rng(0).multinomial(40_000, shares / shares.sum())
    assert fit_cost_factor(BASE, sizes, bands, 0, 1) == pytest.approx(1.3, abs=0.03)


def test_refitted_cost_factors_are_near_the_printed_ones_where_claims_are_many():
    fitted = xladdin.reid(METHOD.example.path, **OPTIONS, refit_costs=True).mappings
    many = fitted.non_nil.to_numpy() > 10_000
    printed = np.concatenate([origin.cost_factors for origin in ORIGINS])
    assert many.sum() == 9 and fitted.cost_factor.to_numpy()[many] == pytest.approx(printed[many], rel=0.015)


def simulated_claims():
    """Each year settles 20% more slowly than the base year, and costs 10% more than the one before."""
    random, rows, outstanding = np.random.default_rng(4), [], 0.0
    for year in range(2016, 2024):
        times = random.gamma(2, 0.55, 3000)
        costs = random.lognormal(6 + 0.4 * times, 0.5) * (random.random(3000) < 0.7) * 1.1 ** (year - 2016)
        for time, cost in zip(times * (1.2 if year > 2016 else 1), costs.tolist(), strict=True):
            settled = date(year, 1, 1) + timedelta(int(365.25 * time))
            is_open = settled.year > 2023
            rows.append([date(year, 1, 1), None if is_open else settled, cost * (not is_open), cost * is_open])
            outstanding += cost * is_open
    return [["Accident date", "Settlement date", "Paid", "Case estimate"], *rows], outstanding


def test_a_claims_table_gives_back_its_parameters_and_its_outstanding_cost():
    rows, outstanding = simulated_claims()
    result = xladdin.reid(rows, inflation=0.1, valuation=2023)
    first_years = result.mappings[result.mappings.age == 1]
    assert first_years.operational_time.to_numpy() == pytest.approx(1 / 1.2, abs=0.04)
    assert first_years.cost_factor.to_numpy() == pytest.approx(1.1 ** np.arange(1, 8), rel=0.08)
    assert result.reserve == pytest.approx(outstanding, rel=0.06)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"large_to": None}, "Give all"),
        ({"valuation": 1987}, "only to a claims table"),
        ({"base": [["size", 0, 1], ["nil", 5, 9], [0, 9, 1], [10, 4, 1]]}, "more than at the time before"),
        ({"base": [[1, 2], [3, 4]]}, "row labelled nil"),
        ({"base": None, "base_claims": None}, "no column"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(xladdin.Refusal, match=words):
        xladdin.reid(METHOD.example.path, **OPTIONS | options)
