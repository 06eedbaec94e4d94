"""Bornhuetter-Ferguson: the prior ultimate times the share still to come."""

from typing import Any

from ...data.triangle import Triangle
from ...reserving.development.exposure import bornhuetter_ferguson
from ...results.result import Result
from ..declaration import Example, Method
from ..shared.exposure import EXAMPLE_OPTIONS, PRIOR_OPTIONS, TABLES, developed, exposure_result, read_prior
from ..shared.pattern_options import PATTERN_OPTIONS, read_pattern


def compute(triangle: Triangle, **options: Any) -> Result:
    premium, prior = read_prior(triangle, options)
    pattern = read_pattern(triangle, options)
    return exposure_result(METHOD.title, pattern, premium, prior, bornhuetter_ferguson(prior, developed(pattern)))


METHOD = Method(
    name="bornhuetter-ferguson",
    title="Bornhuetter-Ferguson",
    help="Reserve the share of a prior ultimate that the development pattern says is still to come.",
    compute=compute,
    options=(*PRIOR_OPTIONS, *PATTERN_OPTIONS),
    tables=TABLES,
    example=Example(options=EXAMPLE_OPTIONS),
)
