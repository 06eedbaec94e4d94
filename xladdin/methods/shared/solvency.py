"""The options on interest, expenses and capital that several methods share."""

from typing import Any

from ...data.curves import QIS4_CURVES, Curves
from ...data.refusal import Refusal
from ...reading.curves.rates import CURVE_OPTIONS, read_curves
from ...reading.options import AMOUNT, Number, Numbers, Option
from ...reserving.solvency.ulae import Ulae

SHARE = Number(at_least=0, at_most=1, hint="(50% or 0.5, not 50)")
SMALL_SHARE = Number(at_least=0, below=1, hint="(6% or 0.06, not 6)")
PATTERN_ROUNDING = 0.005
LONGEST_PATTERN = 150
COST_OF_CAPITAL = Option("cost_of_capital", SMALL_SHARE, "The yearly cost-of-capital rate.", default=0.06)
ULAE_OPTIONS = (
    Option("ulae_ratio", SMALL_SHARE, "The paid-to-paid ratio of unallocated expenses to claims. Default: no ULAE."),
    Option("registration_share", SHARE, "The part of ULAE that falls when a claim is reported. Default: 50%."),
    Option("ibnyr", AMOUNT, "The part of the claims reserve that is for unreported claims. Default: 0."),
    Option("reporting_pattern", Numbers(SHARE), "The share of IBNyR reported in each future year. Default: 100%."),
)


def chosen_curves(options: dict[str, Any]) -> Curves:
    return read_curves(**{option.name: options[option.name] for option in CURVE_OPTIONS}) or QIS4_CURVES


def chosen_pattern(options: dict[str, Any], name: str) -> tuple[float, ...] | None:
    """Shares that add up to 1. A difference that rounding explains is spread over them."""
    if (shares := options[name]) is None:
        return None
    if len(shares) > LONGEST_PATTERN:
        raise Refusal(f"The option '{name}' runs for {len(shares):,} years. Give at most {LONGEST_PATTERN}.")
    total = sum(shares)
    if abs(total - 1) > PATTERN_ROUNDING:
        raise Refusal(
            f"The option '{name}' adds up to {total:.1%}. Give each future year's own share, not the cumulative one, "
            "so that they add up to 100%."
        )
    return tuple(share / total for share in shares)


def chosen_ulae(options: dict[str, Any]) -> Ulae | None:
    given = {option.name: options[option.name] for option in ULAE_OPTIONS[1:] if options[option.name] is not None}
    if options["ulae_ratio"] is None:
        if given:
            raise Refusal(f"The option '{next(iter(given))}' serves only the ULAE reserve. Give 'ulae_ratio' too.")
        return None
    if "reporting_pattern" in given:
        given["reporting_pattern"] = chosen_pattern(options, "reporting_pattern")
    return Ulae(options["ulae_ratio"], **given)
