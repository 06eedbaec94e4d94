"""How a method is declared. The worksheet function, ribbon entry, command and reference page follow from this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..data.refusal import Refusal
from ..data.triangle import Triangle
from ..reading.layouts.triangles import TRIANGLE_OPTIONS, read_triangle
from ..reading.options import Option, read_options
from ..results.result import Result, Stack

GROUPS = {
    "best_estimate": "Best estimate",
    "uncertainty": "Uncertainty",
    "solvency": "Solvency II",
    "models": "Models",
    "checks": "Checks",
}


@dataclass(frozen=True)
class Input:
    """A method's first argument. `read(source, **options)` takes a file name, a `Grid` or a Python object."""

    name: str
    help: str
    read: Callable[..., Any]
    options: Sequence[Option] = ()


TRIANGLE = Input("triangle", "The claims triangle, with or without its labels.", read_triangle, TRIANGLE_OPTIONS)


@dataclass(frozen=True)
class Example:
    """Input that runs as it stands: a file in workbook_template/examples, and options as the command takes them."""

    file: str = "guide.csv"
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def path(self) -> str:
        from ..resources import data_folder

        return str(data_folder("workbook_template") / "examples" / self.file)

    def resolved_options(self) -> dict[str, Any]:
        """The options, with each name of an example file replaced by its path."""
        return {
            name: Example(value).path if isinstance(value, str) and value.endswith(".csv") else value
            for name, value in self.options.items()
        }


@dataclass(frozen=True)
class Method:
    name: str
    """As in `qis4 run one-year`. Its module and Python function are `one_year`."""
    title: str
    help: str
    """One line."""
    compute: Callable[..., Result | Stack]
    """Takes what `input` read, then each of `options` by name. Its figures include `reserve` and `standard_error`."""
    options: Sequence[Option] = ()
    """Worksheet functions take these by position, so a released list only ever grows at its end."""
    tables: Mapping[str, str] = field(default_factory=dict)
    """Key and one-line help of each table that it may return, the main one first."""
    input: Input = TRIANGLE
    example: Example = Example()
    takes_stacks: bool = False

    @property
    def group(self) -> str:
        """The title of the folder that declares it."""
        return GROUPS[self.compute.__module__.split(".")[-2]]

    @property
    def python_name(self) -> str:
        return self.name.replace("-", "_")

    @property
    def all_options(self) -> tuple[Option, ...]:
        return (*self.options, *self.input.options)

    def run(self, source: Any, /, **given: Any) -> Any:
        """Read the input and the options, and compute: a `Result`, or a `Stack` for a stack of triangles."""
        values = read_options(self.all_options, given)
        data = self.input.read(source, **{option.name: values.pop(option.name) for option in self.input.options})
        if isinstance(data, Triangle) and data.is_stack and not self.takes_stacks:
            raise Refusal(f"'{self.name}' takes one triangle at a time. Call it for each triangle of the stack.")
        # An overflow becomes a missing figure, which `_explained` accounts for.
        with np.errstate(over="ignore"):
            result = self.compute(data, **values)
        return _explained(result) if isinstance(result, Result) else result

    def run_one(self, source: Any, /, **given: Any) -> Result:
        """As `run`, for the doors that show a single result."""
        result = self.run(source, **given)
        if not isinstance(result, Result):
            raise Refusal("This input holds several triangles. Give one, or use `qis4 portfolio`.")
        return result


def _explained(result: Result) -> Result:
    """Keep the promise that a missing headline figure always comes with a note."""
    missing = [key for key in ("reserve", "standard_error") if getattr(result, key, 0) is None]
    if result.notes or not missing:
        return result
    return replace(result, notes=[f"This method gives no {missing[0].replace('_', ' ')} for this input."])
