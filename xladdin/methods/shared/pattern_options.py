"""The options with which a pattern is selected, and lists that hold one value for each origin."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...data.arrays import Floats
from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...data.wording import counted
from ...reading.grid import Grid, is_blank
from ...reading.options import FACTOR, Choice, Kind, Number, Numbers, Option
from ...reserving.development.averages import AVERAGES, Choices
from ...reserving.development.pattern import Pattern, TailChoice, select_pattern
from ...reserving.development.tail import HORIZON_YEARS
from ...reserving.development.tail_curves import CURVES

AVERAGE = Choice(tuple(AVERAGES), aliases=(("volume weighted", "volume"),))
CURVE = Choice(tuple(CURVES))
WEIGHT = Number(at_least=0, at_most=1e15, hint="(0 to ignore)")
COUNT = Number(at_least=0, at_most=10_000, whole=True)
WINDOW = Number(at_least=1, at_most=10_000, whole=True)
HORIZON = Number(at_least=2, at_most=200, whole=True)
EXTREME = Number(above=0, at_most=100)
DECAY = Number(at_least=0, at_most=1)
ITERATIONS = Number(at_least=1, at_most=100, whole=True)


@dataclass(frozen=True)
class Cells(Kind):
    """Rows of values in which a blank is None. As text, commas separate the values and "/" the rows."""

    each: Kind
    flat: bool = False
    """It is one row or column, and is read as one list."""
    takes_range = True

    @property
    def wanted(self) -> str:
        shape = "one row or column (as text, separated by commas)" if self.flat else "rows (as text, 1,0,1/1,1/1)"
        return f"{shape} in which each value is blank or {self.each.wanted}"

    def read(self, value: Any) -> list[Any]:
        if isinstance(value, str):
            value = [re.split("[,;]", row) for row in value.split("/")]
        elif isinstance(value, Grid):
            value = value.rows
        elif hasattr(value, "__array__"):
            value = np.asarray(value).tolist()
        rows = [
            row if isinstance(row, list | tuple) else [row]
            for row in (value if isinstance(value, list | tuple) else [value])
        ]
        read = [[None if is_blank(cell) or cell != cell else self.each.read(cell) for cell in row] for row in rows]
        if not self.flat:
            return read
        if len(read) > 1 and any(len(row) > 1 for row in read):
            raise ValueError
        return [cell for row in read for cell in row]


FACTOR_OPTIONS = (
    Option(
        "average",
        Cells(AVERAGE, flat=True),
        f"One average, or one for each step: {', '.join(AVERAGES)}. Default: volume.",
    ),
    Option("last", WINDOW, "Average only the last so many ratios of each step. Default: all."),
    Option("drop_high", COUNT, "How many of each step's highest ratios to leave out.", default=0),
    Option("drop_low", COUNT, "How many of each step's lowest ratios to leave out.", default=0),
    Option("weights", Cells(WEIGHT), "A weight for each ratio, by origin and step: 0 ignores it, a blank is 1."),
    Option("origin_weights", Numbers(WEIGHT), "A weight for each origin, for origin-simple and origin-volume."),
    Option("own_factors", Cells(FACTOR, flat=True), "Factors by step that replace the average; a blank keeps it."),
)
FIT_OPTIONS = (
    Option("fit_from", COUNT, "First development period of the tail fit.", default=0),
    Option("horizon", HORIZON, "Years of development after which a fitted tail ends.", default=HORIZON_YEARS),
)
PATTERN_OPTIONS = (
    Option("tail", FACTOR, "A tail factor. Default: no tail."),
    *FACTOR_OPTIONS,
    Option("tail_curve", CURVE, "Fit the tail with this curve."),
    *FIT_OPTIONS,
)


def read_pattern(triangle: Triangle, options: dict[str, Any]) -> Pattern:
    """Select the pattern by the typed `PATTERN_OPTIONS`."""
    if options["tail"] is not None and options["tail_curve"]:
        raise Refusal("The options 'tail' and 'tail_curve' both give a tail. Leave one of them out.")
    steps, origin_weights = triangle.age_count - 1, options["origin_weights"]
    averages = options["average"] or [None]
    averages = _by_step(averages * steps if len(averages) == 1 else averages, steps, "average")
    if origin_weights is not None and len(origin_weights) == triangle.origin_count - 1 and triangle.youngest_age == 0:
        origin_weights = (*origin_weights, 1.0)  # the youngest origin has no ratio to weigh
    choices = Choices(
        average=tuple(name or "volume" for name in averages),
        last=options["last"],
        drop_high=options["drop_high"],
        drop_low=options["drop_low"],
        weights=ratio_weights(options["weights"], triangle),
        origin_weights=None if origin_weights is None else per_origin(origin_weights, triangle, "origin_weights"),
        own_factors=np.array(_by_step(options["own_factors"] or [], steps, "own_factors"), dtype=float),
    )
    tail = TailChoice(options["tail_curve"], options["tail"] or 1.0, options["fit_from"], options["horizon"])
    return select_pattern(triangle, choices, tail)


def per_origin(values: tuple[float, ...], triangle: Triangle, option: str, one_for_all: bool = False) -> Floats:
    if len(values) != triangle.origin_count and not (one_for_all and len(values) == 1):
        raise Refusal(
            f"The option '{option}' has {counted(len(values), 'value')}, but the triangle has "
            f"{counted(triangle.origin_count, 'origin')}. Give one for each origin, oldest first, without a total "
            "and without thousands separators."
        )
    return np.resize(np.array(values, dtype=float), triangle.origin_count)


def _by_step(values: list[Any], steps: int, option: str) -> list[Any]:
    if any(value is not None for value in values[steps:]):
        raise Refusal(
            f"The option '{option}' has {counted(len(values), 'value')} in a row, but the triangle has only "
            f"{counted(steps, 'step')}. Give at most one for each step, starting with development 0 to 1."
        )
    return [*values, *[None] * steps][:steps]


def ratio_weights(rows: list[list[float | None]] | None, triangle: Triangle) -> Floats | None:
    if rows is None:
        return None
    with_ratios = int((triangle.latest_age > 0).sum())
    if not with_ratios <= len(rows) <= triangle.origin_count:
        raise Refusal(
            f"The option 'weights' has {counted(len(rows), 'row')}, but the triangle has "
            f"{counted(triangle.origin_count, 'origin')}. Give a row for each origin, oldest first, without labels."
        )
    weights = np.ones((triangle.origin_count, triangle.age_count - 1))
    for origin, row in enumerate(rows):
        weights[origin] = [1 if cell is None else cell for cell in _by_step(row, weights.shape[1], "weights")]
    return weights
