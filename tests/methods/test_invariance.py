"""Over all methods: the order of the origins, the door and the unit change nothing that they should not."""

import contextlib
import io
import json
import pickle
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xladdin
from tests.support.interim import long, saved, wide
from xladdin.cli import main
from xladdin.excel.arguments import Argument
from xladdin.excel.functions import find_function
from xladdin.excel.method_functions import function_name
from xladdin.methods.catalogue import all_methods
from xladdin.methods.declaration import TRIANGLE
from xladdin.methods.tools import portfolio, triangle
from xladdin.reading.files.sources import Opening, read_grid
from xladdin.reading.grid import Grid

ON_TRIANGLES = [method for method in all_methods() if method.input is TRIANGLE]
FIXED = {"prior_variation": 0.2, "simulations": 200, "curve": "2%"}
AMOUNTS = ("reserve", "reserve_occurred", "standard_error", "best_estimate", "lowest_without_tail", "expected")


def book(seed, years=8):
    """Paid, incurred, and values by origin."""
    random = np.random.default_rng(seed)
    premium = random.uniform(1000, 3000, years)
    paid = (0.3 * premium[:, None] * 0.6 ** np.arange(years) * random.uniform(0.8, 1.2, (years, years))).cumsum(axis=1)
    incurred = paid + 0.3 * premium[:, None] * 0.5 ** np.arange(years)
    rows = [{2010 + k: square[k, : years - k].tolist() for k in range(years)} for square in (paid, incurred)]
    lists = {"premium": premium, "volume": premium / 100, "loss_ratio": random.uniform(0.6, 0.9, years)}
    return *rows, {name: dict(zip(rows[0], values.tolist(), strict=True)) for name, values in lists.items()}


def through(door, method, paid, options):
    if door == "python":
        given = {name: pd.Series(value) if isinstance(value, dict) else value for name, value in options.items()}
        return getattr(xladdin, method.python_name)(pd.DataFrame(paid[1:], columns=paid[0]), **given).to_dict()
    tables = {
        name: [*map(list, value.items())] if isinstance(value, dict) else value for name, value in options.items()
    }
    if door == "function":
        cells = {
            name: read_grid(value if isinstance(value, list) else [[value]], Opening())
            for name, value in tables.items()
        }
        arguments = {name: Argument(replace(grid, sheet=name)) for name, grid in cells.items()}
        compute, source = find_function(function_name(method)).compute, Argument(read_grid(paid, Opening()))
        keys = through("python", method, paid, options).keys() & AMOUNTS
        return {
            key: compute({"triangle": source, "show": Argument(Grid([[key]])), **arguments}).rows[0][0] for key in keys
        }
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as output:
        words = ["run", method.name, saved(Path(folder, "paid.csv"), paid), "--json", "--decimal", "point"]
        for name, value in tables.items():
            words += [
                f"--{name.replace('_', '-')}",
                saved(Path(folder, f"{name}.csv"), value) if isinstance(value, list) else value,
            ]
        assert main([*map(str, words)]) == 0
    return json.loads(output.getvalue())


@pytest.mark.parametrize("method", ON_TRIANGLES, ids=lambda method: method.name)
@settings(max_examples=6)
@given(
    st.integers(0, 99),
    st.randoms(),
    st.sampled_from(["python", "command", "function"]),
    st.sampled_from([0.001, 1, 4096]),
    st.booleans(),
)
def test_order_door_and_unit_change_nothing(method, seed, random, door, unit, is_interim):
    paid, incurred, lists = book(seed)
    names = {option.name for option in method.own_options} - ({"curve"} if method.name == "craighead" else set())
    date = {"valuation": "2017-09-30"} if is_interim and method.takes_short_diagonal else {}

    def run(door, unit, arranged, layout):
        def scaled(by_origin, unit):
            return {year: np.multiply(by_origin[year], unit).tolist() for year in arranged(list(by_origin))}

        options = {name: scaled(values, unit if name == "premium" else 1) for name, values in lists.items()}
        options |= {"incurred": wide(scaled(incurred, unit)), **FIXED}
        options |= {"reported_count": wide(scaled(incurred, 0.1)), "closed_count": wide(scaled(paid, 0.1))}
        found = through(
            door, method, layout(scaled(paid, unit)), {n: v for n, v in options.items() if n in names} | date
        )
        return {key: found[key] / unit for key in AMOUNTS if found.get(key) is not None}

    expected = run("python", 1, list, wide)
    found = run(door, unit, lambda years: random.sample(years, len(years)), random.choice([wide, long]))
    assert found == pytest.approx(expected, rel=1e-5) and any(expected.values())


@pytest.mark.parametrize("method", [*all_methods(), portfolio.TOOL, triangle.TOOL], ids=lambda method: method.name)
def test_every_result_can_be_pickled(method):
    result = method.run(method.example.path, **method.example.resolved_options())
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_a_stack_and_an_incurred_result_can_be_pickled():
    rows = wide(book(1)[0])
    stack = pickle.loads(pickle.dumps(xladdin.evaluate([rows, rows], measure="incurred")))
    assert stack[1].to_dict() == xladdin.evaluate(rows, measure="incurred").to_dict() and len(stack.reserve) == 2
