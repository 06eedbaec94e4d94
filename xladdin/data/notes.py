"""What is odd about a triangle's amounts, in words."""

import numpy as np

from .arrays import Bools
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
    if (blank := np.isnan(values) & triangle.past).any():
        notes.append(
            f"The triangle is blank in {name_cells(triangle, blank)}. The ratios into and out of a blank are left "
            "out of the factors and sigmas. Enter the amount if it is known."
        )
    if (unusable := (values[:, :-1] <= 0) & ~np.isnan(values[:, 1:])).any():
        notes.append(
            f"{counted(int(unusable.sum()), 'ratio')} left out of the factors and sigmas, because the pair starts at "
            f"or below zero: {name_cells(triangle, unusable)}."
        )
    if (zero := triangle.latest == 0).any():
        notes.append(
            f"The latest amount is zero for {triangle.name_origins(np.flatnonzero(zero))}, so the chain ladder gives "
            "a reserve of 0 there. If claims are still expected, reserve for them another way, such as "
            "Bornhuetter-Ferguson."
        )
    if (negative := triangle.latest < 0).any():
        notes.append(
            f"The latest amount is negative for {triangle.name_origins(np.flatnonzero(negative))}. It is projected "
            "as it stands, and its variance uses the absolute amount. Check the data."
        )
    return notes + incremental_notes(triangle)


def incremental_notes(triangle: Triangle) -> list[str]:
    developed = triangle.latest_age > 0
    peak = np.fmax.reduce(triangle.values, axis=-1)
    if developed.any() and (triangle.latest < peak)[developed].all():
        finding = "Every row falls"
    elif (triangle.latest < peak / 2).sum() >= max(2, developed.sum() / 2):
        finding = "Most rows fall to under half of their peak"
    else:
        return []
    return [
        f"{finding} as it develops, which cumulative payments rarely do. If these are incremental amounts, the "
        "results are wrong: cumulate them, or set the option 'incremental'."
    ]
