"""The chain ladder on selected factors, in money of the valuation date, of the day, and discounted."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ...data.arrays import Bools, Floats, Ints, ratio
from ...data.calendar import Timeline, month_name
from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...data.wording import listing
from ..development.averages import Choices
from ..development.chain_ladder import complete
from ..development.pattern import Pattern, TailChoice, select_pattern
from .cash_flows import payments_by_age
from .period_factors import PeriodFactors, Rates, discount_factors, inflation_factors


@dataclass(frozen=True)
class Basis:
    rates: Rates = field(default_factory=Rates)
    adjust_inflation: bool = False
    discounting: Literal["nominal", "real"] | None = None
    """The kind of the spot rates. Real rates discount amounts in money of the valuation date."""
    tail_discount: float | None = None
    """One factor for the whole tail, in place of those of the periods in which it falls."""


@dataclass(frozen=True)
class Projection:
    """Arrays are (origins, ages and tail periods)."""

    booked: Triangle
    timeline: Timeline
    basis: Basis
    pattern: Pattern
    """Its triangle is in money of the valuation date, if inflation is adjusted."""
    real: Floats
    """Past and future increments in the pattern's money."""
    ahead: Bools
    price: Floats
    """What turns a future increment of `real` into money of the day, and 0 in the past."""
    present: Floats
    """What turns it into a present value. NaN without discounting."""
    unit: Floats
    """Future increments for a latest amount of 1."""
    inflation: PeriodFactors | None
    discount: PeriodFactors | None

    @property
    def future(self) -> Floats:
        return self.real * self.price

    @property
    def discounted(self) -> Floats:
        return self.real * self.present

    @property
    def cumulative_factors(self) -> Floats:
        """By origin: ultimate / latest in money of the day, which is the money of premium and of a prior."""
        real, booked = self.pattern.triangle.latest, self.booked.latest
        uplift = np.where((real > 0) & (booked > 0), ratio(real, booked), 1.0)
        return 1 + uplift * (self.unit * self.price).sum(axis=1)


def project(booked: Triangle, timeline: Timeline, choices: Choices, tail: TailChoice, basis: Basis) -> Projection:
    triangle = _in_todays_money(booked, timeline, basis.rates) if basis.adjust_inflation else booked
    pattern = select_pattern(triangle, choices, tail)
    tail_steps = pattern.tail_steps if pattern.tail_factor != 1 else np.ones(0)
    factors = np.concatenate([pattern.selection.factors, tail_steps])
    ahead = np.arange(len(factors) + 1) > triangle.latest_age[:, None]
    # An origin that is older than the last column still owes its tail, and what is overdue falls in the next period.
    periods = np.maximum(triangle.periods_ahead(len(factors) + 1), 1)
    last = int(periods.max())

    price, inflation = np.where(ahead, 1.0, 0.0), None
    if basis.adjust_inflation:
        inflation = inflation_factors(basis.rates, timeline, -int(booked.age_now[0]), last)
        price = np.where(ahead, inflation.at(periods), 0.0)
        _refuse_gaps(price, periods, timeline, "inflation")

    present, discount = np.full_like(price, np.nan), None
    if basis.discounting:
        discount = discount_factors(basis.rates, timeline, last)
        present = np.where(ahead, discount.at(periods), 0.0)
        if basis.tail_discount is not None:
            present[:, triangle.age_count :] = basis.tail_discount
        _refuse_gaps(present, periods, timeline, "discount")
        if basis.discounting == "nominal":
            present *= price

    unit = np.diff(np.cumprod(np.where(ahead, np.r_[1.0, factors], 1.0), axis=1), axis=1, prepend=1.0)
    real = _increments(complete(triangle, factors))
    return Projection(booked, timeline, basis, pattern, real, ahead, price, present, unit, inflation, discount)


def _increments(cumulative: Floats) -> Floats:
    return payments_by_age(cumulative, np.zeros(0))


def _in_todays_money(booked: Triangle, timeline: Timeline, rates: Rates) -> Triangle:
    periods = np.minimum(booked.periods_ahead(booked.age_count), 0)
    factors = inflation_factors(rates, timeline, int(periods.min()), 0).at(periods)
    _refuse_gaps(factors, periods, timeline, "inflation")
    adjusted = np.cumsum(_increments(booked.values) * factors, axis=1)
    return replace(booked, values=np.where(np.isnan(booked.values), np.nan, adjusted))


def _refuse_gaps(factors: Floats, periods: Ints, timeline: Timeline, kind: Literal["inflation", "discount"]) -> None:
    if (missing := np.unique(periods[np.isnan(factors)])).size:
        ends = listing(map(month_name, timeline.end(missing).tolist()), most=3)
        wanted = "spot rates" if kind == "discount" else "an inflation rate for every year from the oldest origin on"
        raise Refusal(
            f"The {kind} factor is missing for the period{'s' * (missing.size > 1)} to {ends}. On the sheet 'rates', "
            f"enter {wanted}, or factors of your own.",
            sheet="rates",
        )
