"""Everything that a user has entered in a calculator."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...reading.claims.columns import FILTERS
from ...reading.claims.table import accepts
from ...reading.grid import address, is_blank
from ...reserving.development.averages import Choices
from ...reserving.development.comparison import CHAIN_LADDER, Priors
from ...reserving.development.pattern import TailChoice
from ...reserving.payments.projection import Basis
from . import sheets as at
from .choices import OriginRows, filled, numbers, origin_rows, read_choices, step_choices
from .data import Data, read_data, setting_refusal
from .settings import read_settings
from .tables import read_premium, read_rates


@dataclass(frozen=True)
class Inputs:
    settings: dict[str, Any]
    data: Data
    choices: Choices
    tail: TailChoice
    basis: Basis
    priors: Priors
    weight_rows: OriginRows
    method_rows: OriginRows
    chosen_for: str
    """The subject for which the choices by step and origin were made."""
    notes: list[str]


def read_inputs(sheets: at.Sheets) -> Inputs:
    settings = read_settings(sheets[at.SETTINGS])
    data = read_data(sheets, settings)
    if settings["tail"] is not None and settings["tail_curve"]:
        raise setting_refusal("tail", "gives a tail factor, and the next row a tail curve. Clear one of the two.")
    tail = TailChoice(settings["tail_curve"], settings["tail"] or 1.0, settings["fit_from"], settings["horizon"])
    weights = origin_rows(sheets, at.WEIGHT_TABLE, at.RATIO_WEIGHTS.right, data.triangle.origins)
    methods = origin_rows(sheets, at.METHOD_TABLE, at.METHOD_TABLE.right, data.triangle.origins)
    choices, choice_notes = read_choices(sheets, settings, data.triangle, weights)
    priors, premium_notes = _priors(sheets, settings, data, methods)
    notes = [*weights.notes, *methods.notes, *choice_notes, *premium_notes]
    if data.is_count:
        notes.append(
            "The triangle counts claims, so the reserve is a number of claims: by chain ladder, and not discounted."
        )
    earlier = sheets[at.FACTORS].at(at.CHOSEN_FOR)
    has_choices = weights.has_choices or methods.has_choices or step_choices(sheets)
    chosen_for = str(earlier) if has_choices and not is_blank(earlier) else data.subject
    if chosen_for != data.subject:
        notes.append(
            f"Your choices on 'factors', 'weights' and 'methods' were made for other data ({chosen_for}) and are "
            f"applied to these ({data.subject}). Review them, then clear 'factors'!{address(*at.CHOSEN_FOR)}."
        )
    return Inputs(
        settings, data, choices, tail, _basis(sheets, settings, data), priors, weights, methods, chosen_for, notes
    )


def _basis(sheets: at.Sheets, settings: dict[str, Any], data: Data) -> Basis:
    if data.is_count:
        return Basis()
    adjusted, discounting = settings["inflation"] == "adjusted", settings["discounting"]
    if discounting == "real" and not adjusted:
        raise setting_refusal("discounting", "asks for real rates, which need inflation. Set Inflation to adjusted.")
    return Basis(
        read_rates(sheets), adjusted, None if discounting == "none" else discounting, settings["tail_discount"]
    )


def _priors(sheets: at.Sheets, settings: dict[str, Any], data: Data, rows: OriginRows) -> tuple[Priors, list[str]]:
    method, premium, loss_ratio, prior = (
        rows.column(column, field.kind) for column, field in enumerate(at.METHOD_TABLE.fields[1:], 2)
    )
    filters = [partial(accepts, settings[name]) if data.claims and settings[name] else None for name in FILTERS]
    listed, notes = read_premium(sheets, data.triangle, data.timeline, filters)
    earned = numbers(premium, listed)
    ultimate = numbers(prior, earned * numbers(loss_ratio, settings["loss_ratio"]))
    methods = (CHAIN_LADDER,) * len(method) if data.is_count else filled(method, settings["method"])
    if data.is_count:
        earned, ultimate, notes = np.full_like(earned, np.nan), np.full_like(earned, np.nan), []
    priors = Priors(earned, ultimate, methods, settings["decay"], settings["trend"], settings["iterations"])
    return priors, notes
