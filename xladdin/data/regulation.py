"""The two sets of Solvency II rules, with the parameters that `regulation.toml` gives them."""

import pkgutil
import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

EARLIER, LATER = RULE_SETS = ("2016", "2027")
SECONDARY, OUR_CHOICE = ("1", "2"), "C"


@dataclass(frozen=True)
class Parameter:
    label: str
    article: str
    mark: str
    """How well it is sourced."""
    value: Any = None

    @property
    def source(self) -> str:
        return _file()["marks"][self.mark]


@dataclass(frozen=True)
class Rules:
    name: str = EARLIER

    @property
    def parameters(self) -> dict[str, Parameter]:
        return _parameters(self.name)

    def __getitem__(self, key: str) -> Any:
        return self.parameters[key].value

    @property
    def other(self) -> "Rules":
        return Rules(LATER if self.name == EARLIER else EARLIER)


def rules_on(day: date) -> Rules:
    return Rules(LATER if day >= Rules()["change_of_rules"] else EARLIER)


@cache
def _file() -> dict[str, Any]:
    return tomllib.loads((pkgutil.get_data(__name__, "regulation.toml") or b"").decode())


@cache
def _parameters(name: str) -> dict[str, Parameter]:
    return {key: Parameter(**entry) for key, entry in (_file()[name] | _file()["both"]).items()}
