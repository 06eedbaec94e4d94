"""The one triangle type."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .arrays import Bools, Floats, Ints
from .wording import named

PERIODS_PER_YEAR = {"year": 1, "half-year": 2, "quarter": 4, "month": 12}
PERIOD_NAMES = {count: name for name, count in PERIODS_PER_YEAR.items()}


@dataclass(frozen=True)
class Triangle:
    """Cumulative amounts by origin (oldest first) and age (development period, from 0).

    `values` has the shape (origins, ages), or (batch, origins, ages) for a stack of triangles of one shape. NaN is
    a blank, which is not zero. The readers guarantee that each origin's latest cell holds a number and that every
    cell after it is NaN.
    """

    values: Floats
    labels: tuple[str, ...] = ()
    """The user's names for the origins, if any."""
    youngest_age: int = 0
    """The age that the youngest origin has reached: above 0 for a book in run-off."""
    step: int = 1
    """Development periods in one origin period: 4 for yearly origins developed by quarter."""
    periods_per_year: int = 1
    """Development periods in a year."""
    notes: tuple[str, ...] = ()
    """What the reader assumed or left out."""
    locate: Callable[[int, int], str] | None = field(default=None, compare=False, repr=False)
    """Names the user's cell or line for (origin, age)."""

    @property
    def origin_count(self) -> int:
        return self.values.shape[-2]

    @property
    def age_count(self) -> int:
        return self.values.shape[-1]

    @property
    def is_stack(self) -> bool:
        return self.values.ndim == 3

    @property
    def origins(self) -> tuple[str, ...]:
        return self.labels or tuple(str(origin) for origin in range(self.origin_count))

    @cached_property
    def age_now(self) -> Ints:
        """Each origin's age at the valuation date. In a trapezium the oldest are past the last column."""
        return self.youngest_age + self.step * np.arange(self.origin_count - 1, -1, -1)

    @cached_property
    def latest_age(self) -> Ints:
        return np.minimum(self.age_now, self.age_count - 1)

    @cached_property
    def latest(self) -> Floats:
        return self.values[..., np.arange(self.origin_count), self.latest_age]

    @cached_property
    def past(self) -> Bools:
        """(origins, ages): the cells on or above the latest diagonal."""
        return self.periods_ahead(self.age_count) <= 0

    @property
    def increments(self) -> Floats:
        """Each period's own amount. A blank makes its own increment and the next one NaN."""
        return np.diff(self.values, axis=-1, prepend=0.0)

    def periods_ahead(self, ages: int) -> Ints:
        """(origins, ages): each cell's calendar period, 0 on the latest diagonal and 1 for the next."""
        return np.arange(ages) - self.age_now[:, None]

    @property
    def period(self) -> str:
        return PERIOD_NAMES[self.periods_per_year]

    @property
    def origin_noun(self) -> str:
        return "accident year" if self.step == self.periods_per_year else "accident period"

    def name_origins(self, origins: Iterable[int]) -> str:
        names = self.origins
        return named(self.origin_noun, [names[origin] for origin in origins])

    def name_ages(self, ages: Iterable[int]) -> str:
        return named(f"development {self.period}", ages)

    def name_cell(self, origin: int, age: int) -> str:
        """The cell as the user knows it: its address if it has one, or else its origin and age."""
        if self.locate:
            return self.locate(origin, age)
        return f"{self.name_origins([origin])} at {self.name_ages([age])}"
