"""Options that must line up with the triangle: a number for each origin, some origins by name, a second triangle."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...data.wording import counted, listing
from ...reading.grid import Grid, is_blank
from ...reading.layouts.triangles import read_triangle
from ...reading.options import Data, Kind, Number, Numbers, Option, Text
from ..declaration import Example

PREMIUM = Option(
    "premium",
    Numbers(Number(above=0)),
    "Ultimate premium, or another exposure, for each origin, oldest first. Default: work on the amounts themselves.",
)
INCURRED = Option("incurred", Data(read_triangle), "The cumulative incurred triangle that goes with the paid one.")
MARKET_EXAMPLE = Example(
    "market-paid.csv",
    {"premium": "20000,21500,23000,22000,24500,27000,28500,28000,30500,32000", "incurred": "market-incurred.csv"},
)


@dataclass(frozen=True)
class OriginNames(Kind):
    wanted = "the names of origins, in cells or as text separated by commas"
    takes_range = True

    def read(self, value: Any) -> tuple[str, ...]:
        if isinstance(value, str):
            value = re.split(r"[,;]", value)
        cells = np.ravel(np.array(value.rows if isinstance(value, Grid) else value, dtype=object))
        return tuple(Text().read(cell).strip() for cell in cells if not is_blank(cell))


def find_origins(triangle: Triangle, names: Sequence[str], option: str) -> tuple[int, ...]:
    for name in names:
        if name not in triangle.origins:
            raise Refusal(
                f"The option '{option}' names the origin \"{name}\", which the triangle does not have. "
                f"Choose from {listing(triangle.origins, most=12)}."
            )
    return tuple(sorted({triangle.origins.index(name) for name in names}))


def matching_incurred(paid: Triangle, incurred: Triangle | None) -> Triangle | None:
    """The incurred triangle on the paid one's calendar, once it is seen to cover the same cells."""
    if incurred is None:
        return None
    if incurred.values.shape != paid.values.shape or not np.array_equal(incurred.past, paid.past):
        raise Refusal(
            f"The triangle 'incurred' does not have the shape of the paid one ({counted(paid.origin_count, 'origin')}, "
            f"{counted(paid.age_count, f'development {paid.period}')}). Give both at the same valuation date."
        )
    if paid.labels and incurred.labels and paid.labels != incurred.labels:
        raise Refusal(
            f"The triangle 'incurred' has the origins {listing(incurred.labels)}, but the paid one has "
            f"{listing(paid.labels)}. Give both for the same origins."
        )
    return replace(incurred, labels=paid.labels, periods_per_year=paid.periods_per_year)
