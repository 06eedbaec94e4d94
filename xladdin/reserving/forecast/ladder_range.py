"""The range that experience supports around the plain chain ladder. It needs no fit, and no scipy."""

import numpy as np
from numpy.typing import ArrayLike

from ...data.arrays import Floats
from .constants import LADDER_WIDTH

WIDEST = 0.7


def student_points(levels: ArrayLike) -> Floats:
    """The quantiles of Student's t with 6 degrees of freedom, by Newton's method.

    With x = t / sqrt(6 + t^2), its distribution function is 1/2 + (15 x - 10 x^3 + 3 x^5) / 16.
    """
    wanted = 16 * (np.asarray(levels, dtype=float) - 0.5)
    x = np.zeros_like(wanted)
    for _ in range(25):
        x = x - (15 * x - 10 * x**3 + 3 * x**5 - wanted) / (15 * (1 - x**2) ** 2)
    return x * np.sqrt(6 / (1 - x**2))


def ladder_quantile(
    reserve: Floats | float, standard_error: Floats | float, level: Floats | float, width: float = LADDER_WIDTH
) -> Floats:
    """R (1 + s t / 4)^4, with s = width sqrt(CV), from the reserve R and Mack's error. NaN unless R is above 0."""
    positive = np.where(np.greater(reserve, 0), reserve, np.nan)
    spread = np.minimum(width * np.sqrt(standard_error / positive), WIDEST)
    root = 1 + spread * student_points(level) / 4
    return positive * root * np.abs(root) ** 3
