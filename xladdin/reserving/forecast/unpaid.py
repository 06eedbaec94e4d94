"""The forecast of a segment's unpaid claims: in total, by origin and over time."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...data.arrays import Bools, Floats, Ints, ratio
from ...data.notes import full_diagonal_offer, short_diagonal
from ...data.refusal import Refusal
from ...data.segment import Segment
from ...data.triangle import Triangle
from ..development.chain_ladder import chain_ladder
from ..payments.cash_flows import by_year, paying_periods, payments_by_calendar
from .cells import SIDE, Grouping, grouping, model_cells, origin_sizes
from .constants import PRIOR, SHAPE, Prior, Shape
from .inputs import Inputs, usable_inputs
from .model import Fit, fit
from .spread import Spread

FEWEST_PAYMENTS = 3
RUNAWAY = 5
LAST_OF_TAIL = 0.01
"""The model's tail is timed until this share of it is left."""
INSTEAD = "Use 'bornhuetter-ferguson' or 'expected-loss-ratio', with a prior of your own."


@dataclass(frozen=True)
class Forecast:
    """Of whole origin periods. The means add up over origins and over time; medians and quantiles do not."""

    inputs: Inputs
    total: Spread
    by_origin: Spread
    payments: Floats
    """(origins, future development periods): the mean cash flows."""
    paid_by_year: Spread
    """Of all that is paid by the end of each future year."""
    in_tail: float
    """The part of the total's median that falls after the last column."""
    early_shares: tuple[float, float]
    """The fitted share paid in the first third of the columns, for the oldest and the youngest origin."""
    grouping: Grouping

    @property
    def mean(self) -> float:
        return float(self.total.mean)

    @property
    def median(self) -> float:
        return float(self.total.median)

    @property
    def standard_error(self) -> float:
        return float(self.total.standard_error)

    def quantile(self, levels: ArrayLike) -> Floats:
        """Of the total, for levels between 0 and 1."""
        return self.total.quantile(levels)


@dataclass(frozen=True)
class _Shares:
    """(origins, ages and the tail): the model's cell that holds each future payment, and the payment's share of it."""

    cell: Ints
    share: Floats

    def weights(self, sum_of: Ints, factor: Floats | float, fitted: Fit) -> Floats:
        """(sums, cells): each payment, times `factor`, counts towards the sum that `sum_of` names for it."""
        size, sums = fitted.means.size, int(sum_of.max()) + 1
        places = (sum_of * size + self.cell).ravel()
        return np.bincount(places, (self.share * factor).ravel(), sums * size).reshape(sums, size)


def forecast(
    segment: Segment, tail: float | None = None, *, side: int = SIDE, prior: Prior = PRIOR, shape: Shape = SHAPE
) -> Forecast:
    """`tail` is a factor on what is paid by the last column. None leaves the tail to the model.

    A triangle larger than `side` by `side` is fitted in longer periods.
    """
    triangle = segment.triangle
    _check(triangle)
    inputs, groups = usable_inputs(segment), grouping(triangle, side)
    if inputs.payment_count < FEWEST_PAYMENTS:
        raise Refusal(f"The triangle has fewer than {FEWEST_PAYMENTS} payments, too few for a forecast. {INSTEAD}")
    cells, kept = model_cells(triangle, groups, inputs.case_reserves, inputs.premium, inputs.written)
    try:
        fitted = fit(cells, prior)
    except np.linalg.LinAlgError:
        fitted = None
    if fitted is None or not fitted.is_settled:
        raise Refusal(f"The amounts are too erratic for a forecast: its fit does not settle. {INSTEAD}")

    # Each future payment counts with a factor: a given tail grows with what comes before it, and replaces the model's.
    shares, ages = _shares(inputs, groups, kept, fitted), triangle.age_count
    is_tail, growth = np.arange(ages + 1) == ages, 0.0 if tail is None else tail - 1
    into_tail = 1.0 * is_tail if tail is None else growth * ~is_tail
    central, latest = shares.share * fitted.payments.ravel()[shares.cell], triangle.latest
    tails = central @ into_tail + growth * latest
    tail_errors, width = np.abs(tails) / 2 * (tail is not None), shape.width(inputs.kind, inputs.cells_per_payment)

    def spread(weights: Floats, median: Floats, tail_error: Floats) -> Spread:
        return Spread.around(median, np.hypot(width * fitted.errors(weights), tail_error), shape)

    origins = np.indices(central.shape)[0]
    weights, medians = shares.weights(origins, ~is_tail + into_tail, fitted), central @ ~is_tail + tails
    total = spread(weights.sum(axis=0), medians.sum(), tail_errors.sum())
    _check_plausible(inputs, float(total.mean))
    by_origin = _adding_up(spread(weights, medians, tail_errors), float(total.mean))

    timing = _tail_timing(triangle, fitted) if tail is None else np.ones(1)

    def timed(before_tail: Floats, in_tail: Floats) -> Floats:
        return payments_by_calendar(triangle, np.hstack([before_tail, np.outer(in_tail, timing)]), ages - 1)

    payments = timed(central[:, :-1], tails)
    usual = shares.share * fitted.means.ravel()[shares.cell]
    usual = timed(usual[:, :-1], np.abs(usual @ into_tail + growth * latest))
    periods = paying_periods(usual.sum(axis=0))
    payments, usual = payments[:, :periods], usual[:, :periods]

    per_year = triangle.periods_per_year
    tail_years = by_year(timed(np.zeros((len(latest), ages)), np.ones(len(latest)))[:, :periods], per_year)
    due = np.clip((triangle.periods_ahead(ages + 1) - 1) // per_year, 0, tail_years.shape[1] - 1)
    yearly = tail_years.T @ shares.weights(origins, into_tail, fitted)
    before_tail = shares.weights(due, 1.0 * ~is_tail, fitted)
    yearly[: len(before_tail)] += before_tail
    by_then = by_year(payments.sum(axis=0), per_year).cumsum()
    paid_by_year = spread(yearly.cumsum(axis=0), by_then, (tail_errors @ tail_years).cumsum())

    uplift = ratio(by_origin.mean - medians, usual.sum(axis=1), 0.0)
    payments = payments + uplift[:, None] * usual
    return Forecast(inputs, total, by_origin, payments, paid_by_year, tails.sum(), _early_shares(fitted), groups)


def _check(triangle: Triangle) -> None:
    if triangle.measure != "paid" or triangle.is_stack:
        raise Refusal("The forecast needs one triangle of paid claims.")
    if triangle.interim is not None:
        raise Refusal(f"{short_diagonal(triangle)}, and the forecast needs a full one. {full_diagonal_offer(triangle)}")
    if triangle.age_count < 2 or triangle.origin_count < 2:
        raise Refusal(f"A forecast needs at least two origins and two development periods. {INSTEAD}")


def _check_plausible(inputs: Inputs, mean: float) -> None:
    """A few payments that rise can be extrapolated to any amount."""
    if not inputs.is_thin:
        return
    triangle = inputs.triangle
    claims = np.abs(triangle.values) + np.nan_to_num(0.0 if inputs.case_reserves is None else inputs.case_reserves)
    if mean > RUNAWAY * max(np.nanmax(claims, axis=1).sum(), chain_ladder(triangle).reserves.total_reserve):
        raise Refusal(
            f"The triangle is too thin for a forecast: its {inputs.payment_count} payments would lead to over {RUNAWAY} "
            f"times both the claims to date and the chain ladder's reserve. {INSTEAD}"
        )


def _shares(inputs: Inputs, groups: Grouping, kept: Bools, fitted: Fit) -> _Shares:
    triangle, ages = inputs.triangle, inputs.triangle.age_count
    row = np.maximum(kept.cumsum() - 1, 0)
    column = np.hstack([groups.column(ages), np.full((triangle.origin_count, 1), groups.columns)])
    cell = row[groups.row, None] * (groups.columns + 1) + column
    weight = 1.0 * inputs.written[:, None] * np.pad(~triangle.past, ((0, 0), (0, 1)), constant_values=True)
    if groups.periods > 1:
        volume = inputs.written * (1.0 if inputs.premium is None else inputs.premium)
        sizes, pattern = origin_sizes(triangle, groups, volume, fitted.means.sum(axis=1)[row])
        weight *= np.outer(sizes, np.append(pattern, 1.0))
    return _Shares(cell, ratio(weight, np.bincount(cell.ravel(), weight.ravel())[cell], 0.0))


def _adding_up(parts: Spread, mean: float) -> Spread:
    """Skewed parts that are to have this mean in all have lower medians than their shares of the total's."""
    weights = np.abs(parts.median) + 0.1 * parts.scale
    return replace(parts, median=parts.median + (mean - parts.mean.sum()) * ratio(weights, weights.sum(), 0.0))


def _tail_timing(triangle: Triangle, fitted: Fit) -> Floats:
    """The share of the tail in each period after the last column."""
    fall = fitted.tail_decay / triangle.periods_per_year
    shares = np.exp(-fall * np.arange(np.ceil(-np.log(LAST_OF_TAIL) / fall)))
    return shares / shares.sum()


def _early_shares(fitted: Fit) -> tuple[float, float]:
    means = fitted.means[:, :-1]
    shares = means[:, : max(means.shape[1] // 3, 1)].sum(axis=1) / means.sum(axis=1)
    return float(shares[0]), float(shares[-1])
