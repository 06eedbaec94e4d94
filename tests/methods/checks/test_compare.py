from dataclasses import replace

import numpy as np
import pytest

import xladdin
from tests.support.data import GUIDE_CSV, cas_triangles, plain_triangle
from xladdin.data.refusal import Refusal
from xladdin.data.triangle import Triangle
from xladdin.methods.catalogue import all_methods, find_method
from xladdin.methods.checks import compare
from xladdin.reading.grid import Grid

GUIDE = plain_triangle(GUIDE_CSV)
EXAMPLE = compare.METHOD.example


@pytest.fixture(scope="module")
def example():
    return xladdin.compare(EXAMPLE.path, **EXAMPLE.options)


def test_every_method_is_shown_or_left_out_with_a_reason(example):
    shown, left_out = set(example.totals.index), set(example.left_out.index)
    assert shown | left_out == {method.name for method in all_methods()} - {"compare"}
    assert not shown & left_out
    assert {"reid", "individual-payments", "backtest"} <= left_out
    assert all(any(reason in note for note in example.notes) for reason in example.left_out.reason)


def test_each_figure_is_the_methods_own_and_undiscounted(example):
    for name in set(example.totals.index):
        method = find_method(name)
        given = {"prior_variation": "15%", **EXAMPLE.options}
        own = method.run(EXAMPLE.path, **{o.name: given[o.name] for o in method.own_options if o.name in given})
        assert example.by_origin[method.python_name].sum() == pytest.approx(own.reserve), name
        assert list(example.by_origin[method.python_name]) == pytest.approx(
            list(own.by_origin.ultimate - GUIDE[range(9), range(8, -1, -1)]), abs=1e-3
        ), name


def test_reserves_with_and_without_tail_are_kept_apart(example):
    totals = example.totals
    assert list(totals.loc["evaluate"]["tail_basis"]) == ["without tail", "with tail"]
    assert list(totals.loc["evaluate"].reserve) == pytest.approx([14_546_730, 15_805_998], abs=1)
    assert [totals.loc[name, "tail_basis"] for name in ("murphy", "craighead")] == ["without tail", "with tail"]
    assert example.highest_without_tail == totals.reserve[totals["tail_basis"] == "without tail"].max()
    assert example.reserve is None
    assert any("like with like" in note for note in example.notes)


@pytest.mark.parametrize(
    "options",
    [
        "averages.tail=1.05; averages.own-factors=2,3.5",
        {"averages": {"tail": 1.05, "own_factors": [2, 3.5]}},
        Grid([["Averages", "tail", 1.05, None], [None] * 4, ["averages", "own_factors", 2.0, 3.5]], "Sheet1"),
        Grid([["averages.tail=1.05;averages.own_factors=2,3.5"]], "Sheet1"),
    ],
)
def test_options_for_one_method_reach_it_and_move_it_among_those_with_tail(options):
    row = xladdin.compare(GUIDE, methods="averages, murphy", method_options=options).totals.loc["averages"]
    assert row.reserve == xladdin.averages(GUIDE, tail=1.05, own_factors=[2, 3.5]).reserve
    assert (row["tail_basis"], row.options) == ("with tail", "tail, own_factors")


def test_an_empty_oldest_origin_leaves_the_tail_in_doubt():
    values = GUIDE.copy()
    values[0] = 0
    result = xladdin.compare(Triangle.of(values), methods="murphy,averages")
    assert dict(result.totals["tail_basis"]) == {"averages": "without tail", "murphy": "tail unknown"}


def test_a_new_method_needs_no_change(monkeypatch):
    murphy = find_method("murphy")
    new = [replace(murphy, name="new-model"), replace(find_method("one-year"), name="new-valuation")]
    monkeypatch.setattr(compare, "all_methods", lambda: new)
    result = xladdin.compare(GUIDE)
    assert (list(result.by_origin.columns), list(result.left_out.index)) == (["latest", "new_model"], ["new-valuation"])


def test_a_method_without_its_input_says_what_it_needs():
    assert "'premium'" in xladdin.compare(GUIDE, methods="murphy,cape-cod").left_out.reason["cape-cod"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"premium": [1, 2]}, "has 2 values"),
        ({"methods": "murfy"}, "no method 'murfy'"),
        ({"methods": "cape-cod"}, "No method suits this triangle. cape-cod: "),
        ({"method_options": "murphy.tail=1.1"}, "has no option 'tail'"),
        ({"method_options": "averages.tail=much"}, "The option 'tail' holds"),
        ({"method_options": "tail=1.1"}, "rows of method, option and value"),
        ({"method_options": {"tail": 1.1}}, "rows of method, option and value"),
    ],
)
def test_mistakes_are_refused_not_blamed_on_a_method(options, words):
    with pytest.raises(Refusal, match=words):
        xladdin.compare(GUIDE, **options)


@pytest.mark.parametrize("name", ["murphy", "bayesian-loss-ratio"])
def test_every_cas_triangle_gives_finite_figures_or_a_reason(name):
    answered = 0
    for values in cas_triangles().values():
        prior = {"prior": [max(np.nanmax(values), 1)] * 10, "prior_variation": 0.3}
        try:
            result = find_method(name).run(Triangle.of(values), **({} if name == "murphy" else prior))
        except Refusal:
            continue
        assert None not in (result.reserve, result.standard_error)
        answered += 1
    assert answered > 400


def test_cas_triangles_compare():
    for values in list(cas_triangles().values())[::80]:
        totals = xladdin.compare(Triangle.of(values)).totals
        assert np.isfinite(totals.reserve).all()


def test_methods_that_run_side_by_side_give_the_same(example, monkeypatch):
    monkeypatch.setattr(compare, "LARGE", 0)
    assert xladdin.compare(EXAMPLE.path, **EXAMPLE.options).to_dict() == example.to_dict()
