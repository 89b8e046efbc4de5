"""Exceptions and warnings, and checks of arguments that raise them."""
from __future__ import annotations

import importlib
import numbers
import re
from typing import Any


class Error(Exception):
    """The base of this package's exceptions."""


class InputError(Error, ValueError):
    """Bad or damaged input, a request that this graph cannot meet, or failed I/O."""


class UsageError(Error, ValueError):
    """A wrong argument, whatever the graph."""


class BudgetError(Error, MemoryError):
    """The memory budget is too small. The message names one that would do."""


class Notice(UserWarning):
    """Something was guessed, merged or left out."""


# The library's messages name the programs' options. These are the arguments that stand for them.
_SWITCHES = {
    "directed": "directed=True", "undirected": "directed=False", "header": "header=True",
    "no-header": "header=False", "force": "overwrite=True", "from": "format", "to": "format",
    "source": "sources", "for": "task", "keep-edges": "edges", "keep-vertices": "vertices",
    **{flag: flag.replace("-", "_") + "=True" for flag in (
        "bipartite", "both-directions", "drop-loops", "exact", "ignore-weights", "renumber",
        "skip-bad-lines")},
}
_VALUES = (r"\d+[MG]\b|(?:names|numbers|lengths|strengths|min|max|sum|input|scaled|none|adjacency"
           r"|metis|snap|wsg|coarsen|miniature|shortcuts|testing|ranking|distances)\b(?!:[a-z])"
           r"|[a-z-]+:[a-z]+=[\w.]*\w")
_OPTION = re.compile(rf"(?:^|(?<=[ (]))--([a-z][a-z-]*[a-z])(?: ({_VALUES}))?")
_INDEX_COMMAND = re.compile(r"with: slim-stream index .* --force$")


def reworded(text: str) -> str:
    """The message with `--memory 1G` as `memory="1G"`, and so on."""
    def argument(found: re.Match[str]) -> str:
        name = _SWITCHES.get(found[1], found[1].replace("-", "_"))
        if not found[2]:
            return name if "=" in name else name + "="
        return f"{name} {found[2]}" if "=" in name else f'{name}="{found[2]}"'
    return _OPTION.sub(argument, _INDEX_COMMAND.sub("with index(overwrite=True)", text))


def error_of(kind: str, text: str) -> Error:
    """The exception for one of the library's errors."""
    return {"usage": UsageError, "memory": BudgetError}.get(kind, InputError)(reworded(text))


def check_choice(name: str, value: object, *choices: str) -> None:
    if value is not None and value not in choices:
        raise UsageError(f"{name} cannot be {value!r}; it is one of {choices}")


def whole(name: str, value: Any, least: int, most: int = 2**64 - 1) -> int:
    """The argument as an int, if it is a whole number within the bounds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not least <= int(value) <= most:
        raise UsageError(f"{name} cannot be {value}; it is from {least} to {most:,}")
    return int(value)


def optional_module(name: str, purpose: str) -> Any:
    """Imports a package that only some calls need."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        package = name.partition(".")[0]
        raise ImportError(f"{purpose} needs {package}; install it with pip or conda") from error
