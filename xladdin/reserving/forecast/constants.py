"""The forecast's constants, as `python -m benchmarks.forecast_scores` fits them on all the regular triangles."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Prior:
    """What is believed before a triangle is seen. Unless stated, a standard deviation of logarithms, over one year."""

    decay: float
    """The yearly fall in the logarithm of payments, from the second year on."""
    slope: float
    """Of a triangle's own decay around that."""
    column: float
    """Of one column around the line."""
    origin: float
    """Of the loss ratio from one origin to the next. Without premium, the amounts move twice as far."""
    calendar: float
    speed: float
    power: float
    """A payment's variance grows with its mean to the power of 1 plus this."""
    floor: float
    """Where nothing is expected, a year's payments vary as if this share of their origin's total were."""
    case: float
    """Of case reserves as a share of what is later paid: overall, by age and by origin."""
    case_calendar: float
    case_memory: float
    """The years over which an error in one origin's case reserves fades."""


@dataclass(frozen=True)
class Shape:
    """From the model's standard deviation to a range."""

    widths: tuple[float, ...]
    """With paid alone, with premium, and with incurred."""
    tails: float
    skew: float
    widening: float
    """The range widens with this power of a triangle's thinness."""

    def width(self, kind: Any, thinness: Any) -> Any:
        return np.take(self.widths, kind) * thinness**self.widening


PRIOR = Prior(
    decay=0.713,
    slope=0.181,
    column=0.399,
    origin=0.191,
    calendar=0.115,
    speed=0.0977,
    power=0.206,
    floor=0.0201,
    case=0.197,
    case_calendar=0.0493,
    case_memory=4.36,
)
SHAPE = Shape(widths=(1.14, 1.22, 1.51), tails=0.44, skew=3.2, widening=1.06)
LADDER_WIDTH = 0.72
"""Of the range around the plain chain ladder."""
