"""The worksheet functions that each give one part of the QIS4 evaluation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..data.refusal import Refusal
from ..data.triangle import Triangle
from ..methods.best_estimate.evaluate import OPTIONS, evaluation_result, settings_from
from ..methods.declaration import TRIANGLE
from ..reading.curves.rates import CURVE_OPTIONS
from ..reading.options import Data, Option, read_options
from ..reserving.development.chain_ladder import Reserves
from ..reserving.payments.cash_flows import paying_periods
from ..reserving.solvency.qis4 import Evaluation, evaluate, reserve_quantile
from ..reserving.solvency.qis4_notes import evaluation_notes
from ..results.parts import Plain, plain
from .arguments import Argument
from .declaration import Answer, Function, given_values, note_rows, summary_rows, text_rows
from .method_functions import read_source

Rows = Sequence[Sequence[Plain]]
SOURCE = Option(TRIANGLE.name, Data(), TRIANGLE.help, required=True)
READING = tuple(option for option in TRIANGLE.options if not option.files_only)
SETTINGS = {option.name: option for option in OPTIONS if not option.files_only}
SETTINGS["percentile"] = replace(SETTINGS["percentile"], help="The level of the quantile, in percent. Default: 75.")

LADDER = ("predefined",)
TAIL = ("tail", "fit_from", "predefined")
TAIL_ERRORS = (*TAIL, "tail_estimation_error", "tail_random_error")
DISCOUNTING = ("curve", *TAIL, *(option.name for option in CURVE_OPTIONS[1:] if not option.files_only))
EVERYTHING = (*TAIL_ERRORS, *(name for name in SETTINGS if name not in TAIL_ERRORS))


def _triangle(arguments: Mapping[str, Argument], **fixed: Any) -> Triangle:
    given = given_values(READING, arguments) | fixed
    values = read_options(TRIANGLE.options, given)
    triangle = TRIANGLE.read(read_source(TRIANGLE, arguments[SOURCE.name], given), **values)
    if triangle.is_stack:
        raise Refusal("This range holds several triangles. Give one.")
    return triangle


def _evaluation(arguments: Mapping[str, Argument]) -> Evaluation:
    options = read_options(OPTIONS, given_values(OPTIONS, arguments))
    with np.errstate(over="ignore"):
        return evaluate(_triangle(arguments), settings_from(options))


def _part(name: str, help: str, options: Sequence[str], rows: Callable[[Evaluation], Rows]) -> Function:
    def compute(arguments: Mapping[str, Argument]) -> Answer:
        evaluation = _evaluation(arguments)
        return Answer(rows(evaluation), lambda: evaluation_notes(evaluation))

    return Function(f"QIS4_{name}", help, (SOURCE, *(SETTINGS[option] for option in options), *READING), compute)


def _row(*values: Any) -> Rows:
    return [plain(np.hstack(values))]


def _columns(*values: Any) -> Rows:
    return plain(np.column_stack(values))


def _blanked(values: Any) -> Rows:
    return [["" if value is None else value for value in row] for row in plain(values)]


def _cash_flows(evaluation: Evaluation) -> Rows:
    payments = evaluation.yearly_cash_flows
    return _columns(payments[: paying_periods(payments)])


def _payments(evaluation: Evaluation) -> Rows:
    payments = evaluation.by_calendar
    return plain(payments[:, : paying_periods(np.abs(payments).sum(axis=0))])


def _of_reserves(with_tail: bool) -> list[Function]:
    suffix, words = ("_WITH_TAIL", "including the tail") if with_tail else ("", "without the tail")
    amounts, errors = (TAIL, TAIL_ERRORS) if with_tail else (LADDER, LADDER)

    def of(evaluation: Evaluation) -> Reserves:
        return evaluation.with_tail if with_tail else evaluation.without_tail

    parts: list[tuple[str, str, Sequence[str], Callable[[Evaluation], Rows]]] = [
        ("ULTIMATES", "Each origin's ultimate, in a column", amounts, lambda e: _columns(of(e).ultimate)),
        ("RESERVES", "Each origin's undiscounted reserve, in a column", amounts, lambda e: _columns(of(e).reserve)),
        ("TOTAL_RESERVE", "The overall undiscounted reserve", amounts, lambda e: _row(of(e).total_reserve)),
        ("ERRORS", "Each origin's Mack standard error, in a column", errors, lambda e: _columns(of(e).standard_error)),
        (
            "TOTAL_ERROR",
            "The overall reserve's Mack standard error",
            errors,
            lambda e: _row(of(e).total_standard_error),
        ),
        (
            "QUANTILE",
            "The lognormal quantile of the overall reserve",
            ("percentile", *errors),
            lambda e: _row(reserve_quantile(of(e), e.settings.percentile)),
        ),
    ]
    return [_part(name + suffix, f"{help}, {words}.", options, rows) for name, help, options, rows in parts]


def _check(arguments: Mapping[str, Argument]) -> Answer:
    try:
        return Answer(note_rows(evaluation_notes(_evaluation(arguments))))
    except Refusal as refusal:
        return Answer(text_rows([f"Refused: {refusal}"]))


NOT_INCREMENTAL = (SOURCE, *(option for option in READING if option.name != "incremental"))
FUNCTIONS = (
    _part("SUMMARY", "The headline figures with labels, and the notes.", EVERYTHING, lambda e: _summary(e)),
    replace(
        _part("CHECK", "The evaluation's notes, or why the input is refused, in words.", EVERYTHING, lambda e: ()),
        compute=_check,
    ),
    _part(
        "FACTORS",
        "The chain-ladder development factors, in a row.",
        LADDER,
        lambda e: _row(e.ladder.development.factors),
    ),
    _part("SIGMAS", "Mack's sigma for each factor, in a row.", LADDER, lambda e: _row(e.ladder.development.sigmas)),
    _part(
        "FACTOR_ERRORS",
        "The standard deviation of each factor, in a row.",
        LADDER,
        lambda e: _row(e.ladder.development.factor_errors),
    ),
    _part("COMPLETED", "The triangle completed by the chain ladder.", LADDER, lambda e: _blanked(e.ladder.completed)),
    _part(
        "ORIGINS",
        "The origins' labels in a column, oldest first, which is the order of every result by origin.",
        (),
        lambda e: [[origin] for origin in e.triangle.origins],
    ),
    _part(
        "LATEST", "What each origin has paid so far, in a column.", LADDER, lambda e: _columns(e.without_tail.latest)
    ),
    *_of_reserves(with_tail=False),
    _part(
        "ERROR_PARTS",
        "Each origin's random error and estimation error without the tail, as square roots in two columns.",
        LADDER,
        lambda e: _columns(np.sqrt(e.without_tail.process_variance), np.sqrt(e.without_tail.estimation_variance)),
    ),
    _part(
        "TAIL_FACTOR",
        "The tail factor. It is 1 where no tail can be fitted; QIS4_CHECK says why.",
        TAIL,
        lambda e: _row(e.tail.factor),
    ),
    _part(
        "TAIL_FIT",
        "The tail curve 1 + a exp(b k) in a row: b, a, the tail factor and the tail's run-off time.",
        TAIL,
        lambda e: _row(e.tail.b, e.tail.a, e.tail.factor, e.tail_run_off_time),
    ),
    *_of_reserves(with_tail=True),
    _part(
        "RATIO_ERRORS",
        "The standard error of each individual factor, by origin. The last column is the tail's.",
        TAIL_ERRORS,
        lambda e: plain(e.ratio_errors),
    ),
    _part("CASH_FLOWS", "The outstanding payments of each future year in a column, tail included.", TAIL, _cash_flows),
    _part("PAYMENTS", "The outstanding payments by origin and future period, tail included.", TAIL, _payments),
    _part(
        "RUN_OFF_TIMES",
        "Each origin's mean time to payment in years, in a column.",
        TAIL,
        lambda e: _columns(e.run_off_times),
    ),
    _part(
        "PRESENT_VALUE",
        "The discounted reserve, tail included. Without a curve it uses the three QIS4 euro rates of 2007.",
        DISCOUNTING,
        lambda e: _row(e.standard.total),
    ),
    _part(
        "PRESENT_VALUES",
        "Each origin's discounted reserve in three columns: downward shock, standard curve, upward shock.",
        DISCOUNTING,
        lambda e: _columns(e.down.present_value, e.standard.present_value, e.up.present_value),
    ),
    _part(
        "DURATION",
        "The reserve's modified duration. For a constant rate, give that rate as the curve.",
        DISCOUNTING,
        lambda e: _row(e.standard.total_duration),
    ),
    _part(
        "DURATIONS",
        "Each origin's absolute and modified duration, in two columns.",
        DISCOUNTING,
        lambda e: _columns(e.standard.absolute_duration, e.standard.modified_duration),
    ),
    Function(
        "QIS4_CUMULATIVE",
        "An incremental triangle as a cumulative one, without labels.",
        NOT_INCREMENTAL,
        lambda arguments: Answer(_blanked(_triangle(arguments, incremental=True).values)),
    ),
    Function(
        "QIS4_INCREMENTAL",
        "A cumulative triangle as an incremental one, without labels.",
        NOT_INCREMENTAL,
        lambda arguments: Answer(_increments(_triangle(arguments))),
    ),
)


def _summary(evaluation: Evaluation) -> Rows:
    return summary_rows(evaluation_result(evaluation))


def _increments(triangle: Triangle) -> Rows:
    """Beside a hole the increments are unknown, and must not pass for blanks that add up to nothing."""
    return [
        [value if past else "" for value, past in zip(row, known, strict=True)]
        for row, known in zip(plain(triangle.increments), triangle.past, strict=True)
    ]
