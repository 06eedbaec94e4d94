"""What the methods that lean on premium or a prior ultimate have in common."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...data.arrays import Floats, ratio
from ...data.refusal import Refusal
from ...data.triangle import Triangle
from ...reading.options import AMOUNT, LOSS_RATIO, Numbers, Option
from ...reserving.development.exposure import prior_notes, share_developed
from ...reserving.development.pattern import Pattern, pattern_notes
from ...results.parts import Chart, Column, Figure, summed
from ...results.result import Result
from .pattern_options import per_origin
from .pattern_tables import (
    NO_ERROR,
    by_origin_table,
    pattern_figures,
    pattern_settings,
    selected_table,
    ultimate_figures,
)

PREMIUM_HELP = "The earned premium of each origin, oldest first."
PRIOR_OPTIONS = (
    Option("premium", Numbers(AMOUNT), PREMIUM_HELP),
    Option("loss_ratio", Numbers(LOSS_RATIO), "The prior ultimate loss ratio: one for all origins, or one for each."),
    Option("prior", Numbers(AMOUNT), "The prior ultimate of each origin, in place of premium times loss ratio."),
)
TABLES = {
    "by_origin": "Latest, ultimate and reserve, with the premium, loss ratio and prior behind them.",
    "selected": "The selected factor of each step.",
}
EXAMPLE_PREMIUM = "2700000,5500000,7200000,9400000,9100000,12300000,9000000,8600000,8800000"
"""Made up, for the guide's triangle."""
EXAMPLE_OPTIONS = {"premium": EXAMPLE_PREMIUM, "loss_ratio": "0.8"}


def read_prior(triangle: Triangle, options: dict[str, Any]) -> tuple[Floats, Floats]:
    """The premium, NaN if it is not given, and the prior ultimate."""
    premium = np.full(triangle.origin_count, np.nan)
    if options["premium"] is not None:
        premium = per_origin(options["premium"], triangle, "premium")
    if options["prior"] is not None:
        if options["loss_ratio"] is not None:
            raise Refusal("The options 'prior' and 'loss_ratio' both give the prior ultimate. Leave one of them out.")
        return premium, per_origin(options["prior"], triangle, "prior")
    if options["premium"] is None or options["loss_ratio"] is None:
        raise Refusal("This method needs a prior ultimate. Give the options 'premium' and 'loss_ratio', or 'prior'.")
    return premium, premium * per_origin(options["loss_ratio"], triangle, "loss_ratio", one_for_all=True)


def developed(pattern: Pattern) -> Floats:
    share = share_developed(pattern.cumulative_factors)
    if (undefined := np.flatnonzero(np.isnan(share))).size:
        raise Refusal(
            f"The cumulative factor is zero or negative for {pattern.triangle.name_origins(undefined)}, so the share "
            "still to come has no meaning. Ignore the ratios that cause it, or give your own factors."
        )
    return share


def prior_columns(premium: Floats, prior: Floats) -> list[Column]:
    return [
        summed("premium", "Premium", premium),
        Column("loss_ratio", "Prior loss ratio", ratio(prior, premium), "percent", ratio(prior.sum(), premium.sum())),
        summed("prior", "Prior ultimate", prior),
    ]


def loss_ratio_figure(premium: Floats, prior: Floats) -> Figure:
    return Figure("loss_ratio", "Prior loss ratio", ratio(prior.sum(), premium.sum()), "percent")


def exposure_result(
    title: str,
    pattern: Pattern,
    premium: Floats,
    prior: Floats,
    reserve: Floats,
    settings: Sequence[tuple[str, str]] = (),
) -> Result:
    triangle, chain_ladder = pattern.triangle, pattern.reserve
    columns = [*prior_columns(premium, prior), summed("chain_ladder_reserve", "Chain-ladder reserve", chain_ladder)]
    figures = [
        *ultimate_figures(triangle, reserve),
        *pattern_figures(pattern),
        loss_ratio_figure(premium, prior),
        Figure("chain_ladder_reserve", "Chain-ladder reserve on the same factors", chain_ladder.sum()),
    ]
    return Result(
        title,
        figures,
        [by_origin_table(pattern, reserve, columns), selected_table(pattern)],
        [*pattern_notes(pattern), *prior_notes(triangle, prior, reserve), NO_ERROR],
        [Chart("column", "Reserve by origin", "by_origin", "origin", ["reserve", "chain_ladder_reserve"], "Reserve")],
        [*settings, *pattern_settings(pattern)],
    )
