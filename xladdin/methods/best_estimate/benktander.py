"""Benktander: between Bornhuetter-Ferguson and the chain ladder."""

from typing import Any

from ...data.triangle import Triangle
from ...reading.options import Option
from ...reserving.development.exposure import benktander
from ...results.result import Result
from ..declaration import Example, Method
from ..shared.exposure import EXAMPLE_OPTIONS, PRIOR_OPTIONS, TABLES, developed, exposure_result, read_prior
from ..shared.pattern_options import ITERATIONS, PATTERN_OPTIONS, read_pattern


def compute(triangle: Triangle, iterations: int, **options: Any) -> Result:
    premium, prior = read_prior(triangle, options)
    pattern = read_pattern(triangle, options)
    reserve = benktander(triangle.latest, prior, developed(pattern), iterations)
    return exposure_result(METHOD.title, pattern, premium, prior, reserve, [("Iterations", str(iterations))])


METHOD = Method(
    name="benktander",
    title="Benktander",
    help="Bornhuetter-Ferguson repeated on its own ultimate, which gives the claims to date more weight.",
    compute=compute,
    options=(
        *PRIOR_OPTIONS,
        Option("iterations", ITERATIONS, "1 is Bornhuetter-Ferguson; many approach the chain ladder.", default=2),
        *PATTERN_OPTIONS,
    ),
    tables=TABLES,
    example=Example(options=EXAMPLE_OPTIONS),
)
