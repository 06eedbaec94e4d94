"""The observed and projected triangles, and the factors of each calendar period."""

import numpy as np

from ...data.arrays import Floats, ratio
from ...data.calendar import month_name
from ...reserving.payments.cash_flows import payments_by_age
from ...reserving.payments.period_factors import PeriodFactors
from ...reserving.payments.projection import Projection
from ...results.parts import Column, Format, Table, triangle_table


def triangle_tables(projection: Projection, premium: Floats) -> list[Table]:
    """Each kind of triangle that the basis and the premium allow, incremental and cumulative, without the tail."""
    booked, ages = projection.booked, projection.booked.age_count
    past = payments_by_age(np.where(booked.past, booked.values, 0.0), np.zeros(0))
    nominal, real = np.where(booked.past, past, projection.future[:, :ages]), projection.real[:, :ages]
    kinds: list[tuple[str, str, Floats, Format]] = [("", "in money of the day", nominal, "amount")]
    if projection.discount:
        discounted = np.where(booked.past, past, projection.discounted[:, :ages])
        kinds.append(("discounted_", "with the projection discounted", discounted, "amount"))
    if (premium > 0).any():
        kinds.append(("loss_ratio_", "loss ratios", ratio(nominal, premium[:, None]), "percent"))
    if projection.inflation:
        kinds.append(("adjusted_", "in money of the valuation date", real, "amount"))
        if (premium > 0).any():
            words = "loss ratios, claims in money of the valuation date"
            kinds.append(("adjusted_loss_ratio_", words, ratio(real, premium[:, None]), "percent"))
    blank = np.isnan(booked.values) & booked.past
    return [
        triangle_table(
            prefix + name, f"{name.title()}: {words}", booked.origins, np.where(blank, np.nan, values), format
        )
        for prefix, words, increments, format in kinds
        for name, values in (("incremental", increments), ("cumulative", increments.cumsum(axis=1)))
    ]


def period_tables(projection: Projection) -> list[Table]:
    inflation, discount, timeline = projection.inflation, projection.discount, projection.timeline
    widest = inflation or discount
    if widest is None:
        return []
    periods = widest.periods
    columns = [
        Column("start", "Period start", [month_name(month) for month in timeline.start(periods).tolist()], "text"),
        Column("end", "Period end", [month_name(month) for month in timeline.end(periods).tolist()], "text"),
    ]

    def add(factors: PeriodFactors, key: str, rate: str, edge: str) -> None:
        before = np.full(len(periods) - len(factors.periods), np.nan)
        columns.append(Column(f"{key}_rate", rate, np.r_[before, factors.rate], "rate"))
        columns.append(Column(f"{key}_edge", edge, np.r_[before, factors.edge], "factor"))
        columns.append(Column(f"{key}_factor", f"{key.title()} factor", np.r_[before, factors.factor], "factor"))

    if inflation:
        add(inflation, "inflation", "Inflation in the period", "Edge factor")
    if discount:
        add(discount, "discount", "Spot rate to period end", "Period-end discount factor")
    return [Table("periods", "Factors by calendar period", columns, missing="")]
