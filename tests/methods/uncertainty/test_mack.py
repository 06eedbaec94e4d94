import numpy as np
import pytest
from hypothesis import given

import xladdin
from tests.support.data import GUIDE_CSV, cas_triangles
from tests.support.models import noted
from tests.support.solvency import PEERS, RAA, check_printed, close, peer, shaped_triangles
from xladdin.data.refusal import Refusal
from xladdin.data.triangle import Triangle

AVERAGES = {"alpha0": "simple", "alpha1": "volume", "alpha2": "regression"}


@pytest.mark.parametrize("name", PEERS)
def test_every_variant_matches_r(name):
    values, results = peer(name)
    runs = {key: run for key, run in results.items() if key.startswith("mack")}
    assert len(runs) >= 7
    for key, run in runs.items():
        tail = run.get("inputs", {})
        result = xladdin.mack(
            values,
            average=AVERAGES.get(key.partition(".")[2][:6]),
            estimation_error="conditional" if "Independence" in key else "mack",
            sigma_rule="log-linear-if-significant" if "loglinear" in key else "mack",
            tail=tail.get("tail"),
            tail_estimation_error=tail.get("tail_se"),
            tail_sigma=tail.get("tail_sigma"),
        )
        steps, table = len(result.factors), result.by_origin
        if tail and name == "GenInsTrapezoid":
            # R gives the three origins that are past the last column a tail reserve, but no error on it.
            assert run["mack_se"][:3] == [0, 0, 0] and (table.standard_error > 0).all()
            close(table.reserve, run["reserve"])
            close(table.standard_error[3:], run["mack_se"][3:])
            continue
        close(result.factors, run["f"][:steps])
        close(result.sigmas, run["sigma"][:steps])
        close(result.development.factor_error, run["f_se"][:steps])
        close(
            table[["reserve", "standard_error", "process_error"]].T, [run["reserve"], run["mack_se"], run["process_se"]]
        )
        close([result.reserve, result.standard_error], [run["total_reserve"], run["total_mack_se"]])
        close([result.process_error, result.estimation_error], [run["total_process_se"], run["total_parameter_se"]])


def test_the_manuals_example():
    result, log_linear = xladdin.mack(RAA), xladdin.mack(RAA, sigma_rule="log-linear").sigmas[-1] ** 2
    table, squares = result.by_origin[1:], np.square(result.sigmas)
    found = {
        "factors_regression_fk0": xladdin.mack(RAA, average="regression").factors,
        "factors_volume_weighted_fk1": result.factors,
        "factors_simple_average_fk2": xladdin.mack(RAA, average="simple").factors,
        "alpha2_k1_to_k8": squares[:-1],
        "alpha2_k9_minimum_rule": squares[-1],
        "alpha2_k9_loglinear": log_linear,
        "ln_alpha2_k9_loglinear": np.log(log_linear),
        **{key: table[key] for key in ("ultimate", "reserve", "standard_error")},
        "standard_error_percent": 100 * table.variation,
        "total_reserve": result.reserve,
        "total_standard_error": result.standard_error,
        "total_standard_error_percent": 100 * result.standard_error / result.reserve,
    }
    check_printed("d6_raa_standard_errors", found)


def test_the_tail_of_macks_1999_paper():
    result = xladdin.mack(GUIDE_CSV, tail=1.05, tail_estimation_error="2%", tail_random_error="3%")
    assert list(result.by_origin.standard_error / 1000) == pytest.approx(
        [107, 180, 250, 418, 670, 1128, 1377, 1902, 2293], abs=0.6
    )
    assert result.standard_error / 1000 == pytest.approx(4054, abs=0.6)
    assert dict(result.settings)["Tail: random error"].startswith("3.00% for the third origin, or sigma 71.0")


def test_weights_by_hand():
    rows = [[100, 150], [200, 340], [100, 400], [50, None]]
    result = xladdin.mack(rows, weights=[[1], [0.5], [0]])
    # Ratios 1.5 and 1.7 with 100 each: f = 1.6 and sigma squared = 2.
    close([result.reserve, result.standard_error**2], [30, 2 * 50 + 50**2 * 2 / 200])
    assert dict(result.settings)["Weights on the ratios"] == "1 left out, 1 weighted down"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weights": [[2]] * 9}, "at most 1"),
        ({"weights": [[1]] * 3}, "has 3 rows, but the triangle has 10 origins"),
        ({"tail_sigma": 1, "tail_random_error": 0.1}, "Leave one"),
        ({"average": 1}, "volume, simple, regression"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(Refusal, match=words):
        xladdin.mack(RAA, **options)


def test_a_log_linear_rule_that_cannot_apply_is_noted():
    rows = [[100, 150, 160], [110, 170, None], [120, None, None]]
    assert noted(xladdin.mack(rows, sigma_rule="log-linear"), "minimum rule is used instead")


@pytest.mark.parametrize(("name", "rule"), [("RAA", "log-linear"), ("UKMotor", "minimum rule")])
def test_the_rule_that_the_significance_test_chose_is_stated(name, rule):
    result = xladdin.mack(peer(name)[0], sigma_rule="log-linear-if-significant")
    assert rule in dict(result.settings)["Sigma of a single ratio"]


def test_a_stack_equals_its_triangles():
    values = np.array(list(cas_triangles().values()))[::13]
    options = {"tail": 1.02, "tail_sigma": 0.5, "weights": [[0.5], *[[1]] * 9], "estimation_error": "conditional"}
    options["sigma_rule"] = "log-linear-if-significant"
    stack = xladdin.mack(Triangle.of(values), **options)
    for index, one in enumerate(values):
        alone = xladdin.mack(Triangle.of(one), **options)
        assert stack[index].to_dict() == alone.to_dict()
        assert stack.reserve[index] == alone.reserve


@given(shaped_triangles())
def test_errors_follow_macks_recursion_in_any_shape(triangle):
    result = xladdin.mack(triangle)
    steps = result.development
    for origin, (amount, age) in enumerate(zip(triangle.latest, triangle.latest_age, strict=True)):
        variance = 0
        for step in steps[age:].itertuples():
            variance = variance * step.factor**2 + amount * step.sigma**2 + (amount * step.factor_error) ** 2
            amount *= step.factor
        close(result.by_origin.iloc[origin][["ultimate", "standard_error"]], [amount, variance**0.5])
