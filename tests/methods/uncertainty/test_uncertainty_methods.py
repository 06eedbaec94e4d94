"""What the methods on uncertainty and Solvency II all promise."""

import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given

from tests.methods.models.test_fitted_models import awkward_triangles
from tests.support.data import cas_triangles
from xladdin.data.refusal import Refusal
from xladdin.data.triangle import Triangle
from xladdin.methods.catalogue import find_method
from xladdin.workbooks.report.template import build_report

NAMES = ["mack", "mack-checks", "one-year", "bootstrap", "valuation-portfolio", "technical-provisions"]


def result_or_reason(name, triangle):
    """The result, if there is one. A figure that is missing must have a note that says so."""
    try:
        result = find_method(name).run(triangle, **({"simulations": 100} if name == "bootstrap" else {}))
    except Refusal as refusal:
        assert name == "bootstrap" and len(str(refusal).split()) > 8
        return None
    shown = result.to_dict()
    json.dumps(shown, allow_nan=False)
    assert result.reserve is not None
    assert None not in shown.values() or any("n/a" in note for note in result.notes)
    assert not any("nan" in words.split() or "nan%" in words for words in [*result.notes, *shown["settings"].values()])
    return result


@pytest.mark.parametrize("name", NAMES)
def test_every_cas_triangle_gives_finite_figures_or_a_reason(name):
    results = [result_or_reason(name, Triangle.of(values)) for values in cas_triangles().values()]
    assert sum(bool(result and result.standard_error) for result in results) > 550


@pytest.mark.parametrize("name", NAMES)
@given(awkward_triangles())
def test_awkward_triangles_give_finite_figures_or_a_reason(name, triangle):
    result_or_reason(name, triangle)


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"bootstrap"}))
def test_the_smallest_triangle_makes_a_report_without_errors(name):
    result = result_or_reason(name, Triangle.of(np.array([[100, 150], [110, np.nan]])))
    assert result.reserve == pytest.approx(55) and result.standard_error is None
    assert build_report(result).content().startswith(b"PK")


@pytest.mark.parametrize("name", NAMES)
def test_the_example_runs_to_a_report(name, qis4, tmp_path):
    status, printed, _ = qis4("run", name, "--example", "--json", "-o", tmp_path / "report.xlsx")
    assert status == 0 and json.loads(printed)["standard_error"] > 0
    assert list(json.loads(printed)["tables"]) == list(find_method(name).tables)
    assert "charts" in openpyxl.load_workbook(tmp_path / "report.xlsx", read_only=True).sheetnames
