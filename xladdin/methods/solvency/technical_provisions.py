"""Technical provisions on one page, with every assumption."""

from typing import Any

import numpy as np

from ...data.curves import AdjustedCurves
from ...data.triangle import Triangle
from ...reading.curves.rates import CURVE_OPTIONS
from ...reading.options import AMOUNT, HIGH_PERCENTILE, Option
from ...reserving.development.notes import chain_ladder_notes
from ...reserving.solvency import qis4
from ...reserving.solvency.qis4_notes import tail_warnings
from ...reserving.solvency.technical_provisions import SCR_MULTIPLE, Provisions, ProvisionSettings, technical_provisions
from ...results.parts import Chart, Column, Figure, Table, origin_column, summed, year_column
from ...results.result import Result
from ..best_estimate import evaluate as qis4_options
from ..declaration import Example, Method
from ..shared.model_parts import overdue_notes
from ..shared.solvency import COST_OF_CAPITAL, SHARE, ULAE_OPTIONS, chosen_curves, chosen_ulae
from ..shared.uncertainty_parts import (
    curve_notes,
    percent,
    sigma_setting,
    triangle_setting,
    ulae_notes,
    ulae_setting,
    unfinished_origin_notes,
)
from ..uncertainty.mack import DISTRIBUTION

TITLE = "Technical provisions for claims"
TABLES = {
    "by_origin": "The claims reserve of each origin, undiscounted and discounted.",
    "cash_flows": "Claims and ULAE by future year, with their present value.",
    "capital": "The SCR of each future year, and its discounted cost.",
}
CHARTS = (
    Chart("stacked", "Future cash flows", "cash_flows", "year", ("claims", "ulae"), lines=("present_value",)),
    Chart("column", "Run-off of the SCR for reserve risk", "capital", "year", ("scr",)),
)
PROXY = (
    "The risk margin is a proxy. Its SCR covers the reserve risk of this triangle alone: no operational or "
    "counterparty risk, and no diversification with other lines."
)


def provisions_result(provisions: Provisions) -> Result:
    p, reserves = provisions, provisions.evaluation.with_tail
    undiscounted, level = p.claims.sum() + p.expenses.sum(), percent(p.settings.level)
    figures = [
        Figure(
            "technical_provisions",
            "Technical provisions: best estimate and risk margin",
            p.best_estimate + p.risk_margin,
        ),
        Figure("reserve", "Claims reserve, undiscounted, tail included", reserves.total_reserve),
        Figure("ulae", "ULAE reserve, undiscounted", p.expenses.sum()),
        Figure("discounting", "Effect of discounting", p.best_estimate - undiscounted),
        Figure("best_estimate", "Best estimate", p.best_estimate),
        Figure("risk_margin", "Risk margin (proxy: reserve risk only)", p.risk_margin),
        Figure("scr", "SCR for reserve risk, first year", p.scr[0]),
        Figure("best_estimate_down", "Best estimate, downward shock", p.best_estimate_down),
        Figure("best_estimate_up", "Best estimate, upward shock", p.best_estimate_up),
        Figure("standard_error", "Standard error of the claims reserve (Mack)", reserves.total_standard_error),
        Figure("risk_adjustment", f"IFRS 17 risk adjustment at {level}", p.risk_adjustment),
        Figure(
            "incurred_claims_liability",
            "IFRS 17: best estimate and risk adjustment",
            p.best_estimate + p.risk_adjustment,
        ),
        Figure("risk_margin_level", "Confidence level that the risk margin implies", p.risk_margin_level, "percent"),
    ]
    return Result(TITLE, figures, _tables(p), _notes(p), CHARTS, _settings(p))


def _tables(p: Provisions) -> list[Table]:
    evaluation, reserves, years = p.evaluation, p.evaluation.with_tail, year_column(len(p.scr))
    by_origin = [
        origin_column(evaluation.triangle.origins),
        summed("latest", "Paid", reserves.latest),
        summed("ultimate", "Ultimate", reserves.ultimate),
        summed("reserve", "Reserve", reserves.reserve),
        Column("standard_error", "Standard error", reserves.standard_error, total=reserves.total_standard_error),
        summed("discounted", "Discounted", evaluation.standard.present_value),
    ]
    cash_flows = [
        years,
        summed("claims", "Claims", p.claims),
        summed("ulae", "ULAE", p.expenses),
        summed("present_value", "Present value", p.present_values),
    ]
    capital = [
        years,
        Column("scr", "SCR at the start", p.scr),
        Column("weight", "Weight", p.scr_weights, "factor"),
        Column("discount_factor", "Discount factor, year-end", p.bonds, "factor"),
        summed("cost", "Discounted cost of capital", p.capital_costs),
    ]
    return [
        Table("by_origin", "Claims by origin, tail included, without ULAE", by_origin),
        Table("cash_flows", "Future cash flows", cash_flows),
        Table("capital", "Risk margin", capital),
    ]


def _notes(p: Provisions) -> list[str]:
    evaluation, triangle = p.evaluation, p.evaluation.triangle
    notes = [
        *curve_notes(evaluation.settings.curves, p.claims + p.expenses),
        *tail_warnings(evaluation),
        *chain_ladder_notes(evaluation.ladder),
        *unfinished_origin_notes(triangle),
        *ulae_notes(p.settings.ulae, float(evaluation.with_tail.total_reserve)),
    ]
    if evaluation.tail.factor != 1:
        notes += overdue_notes(triangle, triangle.age_count)
    if np.isnan(p.spread):
        remedy = " So is the risk margin, unless you give 'scr'." if p.settings.scr is None else ""
        notes.append(f"Without a standard error, the risk adjustment is n/a.{remedy}")
    elif p.spread == 0:
        notes.append("The standard error is zero, so the risk adjustment is 0 and the implied level is n/a.")
    elif np.isnan(p.risk_adjustment):
        skew = f"the lognormal distribution is so skew that its {percent(p.settings.level)} quantile is below the mean"
        reason = skew if p.best_estimate > 0 else "the lognormal distribution needs a positive best estimate"
        notes.append(f"The risk adjustment is n/a: {reason}. Set 'distribution' to normal.")
    return [*notes, PROXY]


def _tail(p: Provisions) -> str:
    evaluation, triangle = p.evaluation, p.evaluation.triangle
    settings, errors = evaluation.settings, evaluation.tail_errors
    if settings.tail is not None:
        source = f"given, all paid in {triangle.name_ages([triangle.age_count])}"
    elif evaluation.tail.factor != 1:
        source = f"fitted from {triangle.name_ages([settings.first_fitted(triangle.periods_per_year)])}"
    else:
        source = "none fitted"
    return (
        f"factor {evaluation.tail.factor:,.4f}, {source}; estimation error {errors.factor_error:.2%}, random error "
        f"{errors.ratio_error:.2%}"
    )


def _settings(p: Provisions) -> list[tuple[str, str]]:
    settings, triangle, curves = p.settings, p.evaluation.triangle, p.evaluation.settings.curves
    scr = f"{SCR_MULTIPLE} times each year's undiscounted one-year standard error (Merz and Wüthrich)"
    if p.evaluation.tail_errors.factor_error or p.evaluation.tail_errors.sigma:
        scr += "; the tail's variance is released as the tail is paid"
    margin = f"cost of capital {percent(settings.cost_of_capital)}"
    if settings.decay != 1:
        margin += f", year t weighted by max({settings.decay:g}^t, {settings.floor:g})"
    margin += ", discounted from year-ends" + " without the volatility adjustment" * isinstance(curves, AdjustedCurves)
    distribution = "lognormal" if settings.lognormal else "normal"
    return [
        ("Scope", "claims provisions, on the basis of the triangle (gross or net); no premium provisions"),
        triangle_setting(triangle),
        ("Claims reserve", "chain ladder, volume-weighted; past inflation continues"),
        ("Tail", _tail(p)),
        sigma_setting("mack"),
        ulae_setting(settings.ulae),
        ("Interest curve", f"{curves.name}; payments fall in the middle of their {triangle.period}"),
        ("SCR", scr if settings.scr is None else "given, and run off in proportion to the best estimate"),
        ("Risk margin", margin),
        (
            "Risk adjustment",
            f"the {percent(settings.level)} {distribution} quantile less the mean, over the whole run-off; Mack's "
            "error is scaled to the best estimate, on the same curve",
        ),
    ]


TAIL_NAMES = ("tail", "fit_from", "tail_estimation_error", "tail_random_error")
OPTIONS = (
    *CURVE_OPTIONS,
    *(option for option in qis4_options.OPTIONS if option.name in TAIL_NAMES),
    *ULAE_OPTIONS,
    COST_OF_CAPITAL,
    Option("scr_decay", SHARE, "Weight year t's SCR by this to the power t: 0.96 under the 2027 rules.", default=1.0),
    Option("scr_floor", SHARE, "The least weight on any year's SCR.", default=0.5),
    Option("scr", AMOUNT, "Today's SCR, to run off with the best estimate. Default: 3 one-year standard errors."),
    Option(
        "percentile", HIGH_PERCENTILE, "The confidence level of the IFRS 17 risk adjustment, in percent.", default=75
    ),
    Option("distribution", DISTRIBUTION, "The distribution behind the risk adjustment.", default="lognormal"),
)


def compute(triangle: Triangle, **options: Any) -> Result:
    settings = ProvisionSettings(
        ulae=chosen_ulae(options),
        cost_of_capital=options["cost_of_capital"],
        decay=options["scr_decay"],
        floor=options["scr_floor"],
        scr=options["scr"],
        level=options["percentile"] / 100,
        lognormal=options["distribution"] == "lognormal",
    )
    best_estimate = qis4.Qis4Settings(curves=chosen_curves(options), **{name: options[name] for name in TAIL_NAMES})
    return provisions_result(technical_provisions(qis4.evaluate(triangle, best_estimate), settings))


METHOD = Method(
    name="technical-provisions",
    title=TITLE,
    help="Discounted best estimate with ULAE, cost-of-capital risk margin, and an IFRS 17 risk adjustment.",
    compute=compute,
    options=OPTIONS,
    tables=TABLES,
    example=Example(options={"curve": "swiss-curve-2005.csv", "ulae_ratio": "5%", "ibnyr": 1_500_000}),
)
