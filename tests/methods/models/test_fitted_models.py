"""What the four fitted models and the back-test all promise."""

import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tests.support.data import GUIDE_CSV, cas_triangles
from tests.support.models import MOTOR, cut, noted
from xladdin.data.refusal import Refusal
from xladdin.data.triangle import Triangle
from xladdin.methods.catalogue import find_method
from xladdin.workbooks.report.template import build_report

NAMES = ["log-incremental", "exponential-runoff", "craighead", "loss-ratio-regression", "backtest"]
RUNS = [(name, {"without_forecast": True} if name == "backtest" else {}) for name in NAMES]
RUNS += [("log-incremental", {"non_positive": "drop"})]
MORE_RUNS = [
    ("log-incremental", {"non_positive": "shift"}),
    ("log-incremental", {"non_positive": "one", "design": "hoerl", "last_development": 30}),
    ("exponential-runoff", {"decay": 0.5, "decay_from": 0}),
    ("craighead", {"shape": "separate", "anchor": True}),
    ("loss-ratio-regression", {"line": "log-linear", "own_point": True}),
    ("backtest", {"diagonals": 2, "distribution": "normal"}),
]


def result_or_reason(name, triangle, options):
    """The result, if there is one. A missing reserve must be explained by a refusal or the first note."""
    try:
        result = find_method(name).run(triangle, **options)
    except Refusal as refusal:
        assert len(str(refusal).split()) > 8
        return None
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.reserve is not None or "no reserve" in result.notes[0]
    return result


@pytest.mark.parametrize(("name", "options"), RUNS)
def test_every_cas_triangle_gives_finite_figures_or_a_reason(name, options):
    results = [result_or_reason(name, Triangle.of(values), options) for values in cas_triangles().values()]
    assert any(result and result.reserve for result in results)


@st.composite
def awkward_triangles(draw):
    origins, step, youngest_age = draw(st.integers(1, 6)), draw(st.integers(1, 2)), draw(st.integers(0, 1))
    ages = draw(st.integers(1, youngest_age + step * (origins - 1) + 1))
    amounts = st.sampled_from([0, 0, 1, 5, 40, 300, -7, 1e9])
    values = cut(np.cumsum(draw(arrays(float, (origins, ages), elements=amounts)), axis=1), step, youngest_age)
    if min(origins, ages) > 2 and draw(st.booleans()):
        values[0, 1] = np.nan
    return Triangle.of(values, (), youngest_age, step, step)


@pytest.mark.parametrize(("name", "options"), RUNS + MORE_RUNS)
@given(awkward_triangles())
def test_awkward_triangles_give_finite_figures_or_a_reason(name, options, triangle):
    result_or_reason(name, triangle, options)


@pytest.mark.parametrize("name", NAMES)
def test_the_example_and_the_guides_triangle_run_to_a_report(name, qis4, tmp_path):
    status, printed, _ = qis4("run", name, "--example", "--json", "-o", tmp_path / "report.xlsx")
    assert status == 0 and json.loads(printed)["reserve"] > 0
    assert set(json.loads(printed)["tables"]) <= set(find_method(name).tables)
    assert "charts" in openpyxl.load_workbook(tmp_path / "report.xlsx", read_only=True).sheetnames
    assert find_method(name).run(GUIDE_CSV).reserve > 0


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("exponential-runoff", {"decay_from": 6}),
        ("craighead", {"own_shape": "6"}),
        ("loss-ratio-regression", {"ultimates": [13_000]}),
    ],
)
def test_a_result_without_a_reserve_still_makes_a_report(name, options):
    result = find_method(name).run(MOTOR, **options)
    assert result.reserve is None
    assert build_report(result).content().startswith(b"PK")


def test_a_reserve_far_from_the_chain_ladders_is_pointed_out():
    assert noted(find_method("craighead").run(MOTOR, time_scale=8, steepness=1), "times that of the paid chain ladder")
    assert not noted(find_method("craighead").run(MOTOR), "chain ladder")
