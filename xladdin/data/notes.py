"""What a triangle is, and what is odd about its amounts, in words."""

from collections.abc import Iterable

import numpy as np

from .arrays import Bools
from .calendar import month_end
from .measures import reworded
from .triangle import Triangle
from .wording import counted, listing


def name_cells(triangle: Triangle, cells: Bools) -> str:
    """The marked cells as the user knows them; the first few, if there are many."""
    places = np.argwhere(cells)
    names = [triangle.name_cell(int(origin), int(age)) for origin, age in places[:4]]
    return listing(names + ([f"{len(places) - 4:,} more"] if len(places) > 4 else []))


def triangle_notes(triangle: Triangle) -> list[str]:
    """The reader's notes, then what is odd about the amounts."""
    values, notes = triangle.values, list(triangle.notes)
    if np.count_nonzero(blank := np.isnan(values) & triangle.past):
        notes.append(
            f"The triangle is blank in {name_cells(triangle, blank)}. The ratios into and out of a blank are left "
            "out of the factors and sigmas. Enter the amount if it is known."
        )
    if np.count_nonzero(unusable := (values[:, :-1] <= 0) & ~np.isnan(values[:, 1:])):
        notes.append(
            f"{counted(int(unusable.sum()), 'ratio')} left out of the factors and sigmas, because the pair starts at "
            f"or below zero: {name_cells(triangle, unusable)}."
        )
    if np.count_nonzero(zero := triangle.latest == 0):
        notes.append(
            f"The latest amount is zero for {triangle.name_origins(np.flatnonzero(zero))}, so the chain ladder gives "
            "a reserve of 0 there. If claims are still expected, use another method, such as "
            "Bornhuetter-Ferguson."
        )
    if np.count_nonzero(negative := triangle.latest < 0):
        notes.append(
            f"The latest amount is negative for {triangle.name_origins(np.flatnonzero(negative))}. It is projected "
            "as it stands, and its variance uses the absolute amount. Check the data."
        )
    return notes + incremental_notes(triangle)


def incremental_notes(triangle: Triangle) -> list[str]:
    developed = triangle.latest_age > 0
    peak = np.fmax.reduce(triangle.values, axis=-1)
    if not np.count_nonzero(triangle.latest < peak):
        return []
    if developed.any() and (triangle.latest < peak)[developed].all():
        finding = "Every row falls"
    elif (triangle.latest < peak / 2).sum() >= max(2, developed.sum() / 2):
        finding = "Most rows fall to under half of their peak"
    else:
        return []
    return [
        f"{finding} as it develops, which cumulative amounts rarely do. If these are incremental amounts, the "
        "results are wrong: cumulate them, or set the option 'incremental'."
    ]


MEASURE_NOTES = {
    "incurred": (
        "The triangle is incurred, so the ultimate less the latest amount is IBNR: case reserves come on top. Cash "
        "flows, present values and provisions need paid claims, and are not given for it."
    ),
    "count": "The triangle counts claims, so the results are numbers of claims, without cash flows or discounting.",
}


def with_leading_notes(triangle: Triangle, notes: Iterable[str]) -> list[str]:
    """A method's notes in the words of the measure, after those that say what its figures stand for."""
    leading = [*triangle.cautions, *filter(None, [MEASURE_NOTES.get(triangle.measure)]), *_calendar_notes(triangle)]
    if not leading:
        return list(notes)
    as_written = {*leading, *triangle.notes}
    return [*dict.fromkeys([*leading, *(n if n in as_written else reworded(n, triangle.measure) for n in notes)])]


def _calendar_notes(triangle: Triangle) -> list[str]:
    calendar, notes = triangle.calendar, []
    if calendar.elapsed:
        notes.append(
            f"{short_diagonal(triangle)}. It stays out of the factors, and is projected on the pattern, which is "
            "interpolated linearly between the full ages. Future years count from the valuation date."
        )
    if calendar.by_underwriting:
        notes.append(
            "The origins are underwriting periods, so the figures also cover claims that have not yet occurred. The "
            "triangle does not tell which those are, and 'reserve_occurred' is n/a."
        )
    elif calendar.is_unfinished:
        notes.append(
            f"At the valuation date, {triangle.name_origins([-1])} is only "
            f"{counted(calendar.youngest_months, 'month')} old. It is projected in full, so 'reserve' also covers "
            f"claims that have not yet occurred. 'reserve_occurred' takes {calendar.exposure[-1]:.0%} of its "
            "ultimate, for those that have. If the origin periods end in another month, set the option 'year_end'."
        )
    if calendar.youngest_age < 0:
        notes.append(
            f"No pattern is known below {calendar.months_at(0)} months, so the share developed of "
            f"{triangle.name_origins([-1])} is a crude guess. Prefer Bornhuetter-Ferguson or expected claims for it."
        )
    return notes


def short_diagonal(triangle: Triangle) -> str:
    calendar = triangle.calendar
    when = f", at {month_end(calendar.valuation)}," if calendar.valuation else ""
    return f"The latest diagonal{when} covers only {calendar.elapsed} of {calendar.months} months"


def full_diagonal_offer(triangle: Triangle) -> str:
    """Ends a message on what cannot take a short diagonal."""
    calendar = triangle.calendar
    end = f"the last {triangle.period}-end"
    if not calendar.valuation:
        return f"For {end}, leave out the latest diagonal."
    return f"For {end}, set the option 'valuation' to {month_end(calendar.last_full_diagonal)}."
