"""Where a triangle lies in the calendar. A month is a number: 12 * year + month - 1."""

from dataclasses import dataclass

from .arrays import Ints
from .triangle import Triangle


def month_number(year: int, month: int) -> int:
    return 12 * year + month - 1


def month_name(month: int) -> str:
    return f"{month // 12}-{month % 12 + 1:02}"


@dataclass(frozen=True)
class Timeline:
    """Calendar period 0 ends with the valuation month, and period 1 follows it."""

    valuation: int
    months: int
    """The length of a development period."""

    def end(self, period: Ints) -> Ints:
        return self.valuation + period * self.months

    def start(self, period: Ints) -> Ints:
        return self.end(period - 1) + 1

    def origin_starts(self, triangle: Triangle) -> Ints:
        return self.start(-triangle.age_now)

    def origin_ends(self, triangle: Triangle) -> Ints:
        return self.end(triangle.step - 1 - triangle.age_now)
