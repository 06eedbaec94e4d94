"""The chain ladder on selected factors, with every average of the ratios beside them."""

from typing import Any

from ...data.triangle import Triangle
from ...reading.options import Option
from ...reserving.development.pattern import extreme_notes, pattern_notes
from ...results.parts import Chart
from ...results.result import Result
from ..declaration import Example, Method
from ..shared import pattern_tables as report
from ..shared.pattern_options import EXTREME, PATTERN_OPTIONS, read_pattern


def compute(triangle: Triangle, extreme: float, **options: Any) -> Result:
    pattern = read_pattern(triangle, options)
    return Result(
        METHOD.title,
        [*report.ultimate_figures(triangle, pattern.reserve), *report.pattern_figures(pattern)],
        [report.by_origin_table(pattern, pattern.reserve), *report.factor_tables(pattern, extreme)],
        [*pattern_notes(pattern), *extreme_notes(pattern, extreme), report.NO_ERROR],
        [
            Chart(
                "line",
                "Selected factors and the limits of extreme ratios",
                "selected",
                "step",
                ["factor", "lower", "upper"],
                "Factor",
            )
        ],
        report.pattern_settings(pattern),
    )


METHOD = Method(
    name="averages",
    title="Factor averages",
    help="Simple, volume-weighted and recent averages of the ratios, and the chain ladder on those you select.",
    compute=compute,
    options=(
        *PATTERN_OPTIONS,
        Option("extreme", EXTREME, "A ratio this many spreads from the selected factor is extreme.", default=2.0),
    ),
    tables={
        "by_origin": "Latest, ultimate and reserve on the selected factors.",
        "selected": "The selected factor of each step, with its spread and the limits of extreme ratios.",
        "averages": "Every average, by step.",
        "spreads": "The weighted standard deviation of the ratios behind each average.",
        "ratios": "The age-to-age ratios.",
        "weights": "The weight with which each ratio entered its step's average, before volume.",
        "residuals": "Each ratio less the selected factor.",
    },
    example=Example(options={"last": 5, "drop_high": 1, "drop_low": 1}),
)
