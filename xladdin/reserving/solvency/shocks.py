"""The Solvency II interest-rate shocks (Delegated Regulation (EU) 2015/35, Articles 166 and 167)."""

from collections.abc import Sequence

import numpy as np

from ...data.arrays import Floats
from ...data.curves import AdjustedCurves, Curves
from ..payments.discounting import spot_rates

MATURITIES = (*range(1, 21), 90)
UP_PERCENT = (70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29, 27, 26, 20)
DOWN_PERCENT = (75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28, 29, 29, 20)
LEAST_RISE = 0.01


def shocked_curves(
    basic: Sequence[float], name: str, adjusted: Sequence[float] | None = None, places: int | None = None
) -> Curves:
    """Spot rates for 1, 2, ... years with their shocks. An `adjusted` curve moves by as much as the basic one.

    Past a short curve's end its last rate holds, but the shocks go on changing with the maturity.
    """
    standard = tuple(basic if adjusted is None else adjusted)
    years = np.arange(1, max(len(standard), MATURITIES[-1]) + 1)
    rates = spot_rates(tuple(basic), len(years))
    rise = np.maximum(LEAST_RISE, np.interp(years, MATURITIES, UP_PERCENT) / 100 * np.abs(rates))
    fall = np.interp(years, MATURITIES, DOWN_PERCENT) / 100 * np.maximum(rates, 0)
    down, up = (tuple(_rounded(spot_rates(standard, len(years)) + shift, places).tolist()) for shift in (-fall, rise))
    if adjusted is None:
        return Curves(down, standard, up, name)
    return AdjustedCurves(down, standard, up, name, tuple(basic))


def _rounded(rates: Floats, places: int | None) -> Floats:
    """As Excel rounds: halves go away from zero."""
    if places is None:
        return rates
    return np.sign(rates) * np.floor(np.round(np.abs(rates) * 10**places, 7) + 0.5) / 10**places
