"""How a model, a sweep or a study declares a setting. Its check, its option and its control follow."""

import dataclasses
import numbers
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np

from locopt.common.messages import said_by, with_flag
from locopt.common.numerals import read_argument, remark, split_by_comma
from locopt.common.ranges import doubt_about, parse_values
from locopt.errors import InputError

Kind = Literal[
    "count", "whole", "number", "positive", "share", "numbers", "switch", "choice", "names", "text"
]

_RULES: dict[Kind, str] = {
    "count": "a whole number, 1 or more",
    "whole": "a whole number, zero or more",
    "number": "a number, zero or more",
    "positive": "a number above zero",
    "share": "above zero and at most 100%",  # from 0 to 1 in the library, and typed as a percentage
    "numbers": "a number, zero or more, or several with commas between them",
    "switch": "true or false",
    "names": "a name, or a list of names",
    "text": "a word or a sign",
}

REQUIRED: Any = dataclasses.MISSING


class Placeholder(float):
    """A figure that locopt made up. It keeps this type, and is marked in every result, until it is set."""


@dataclasses.dataclass(frozen=True)
class Setting:
    kind: Kind
    label: str
    help: str
    default: Any = REQUIRED
    """None makes the setting optional."""
    suggested: Any = None
    """What the dashboard starts with, where the library has no default."""
    choices: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """The values of a choice, each with its label."""
    advanced: bool = False
    """Whether the dashboard folds it away."""
    _: dataclasses.KW_ONLY
    name: str = ""
    """Its keyword and its flag. A model's setting has the name of its field."""
    most: float = sys.float_info.max
    several: bool = False
    """Whether it takes a list of values of its kind, typed as 3,5,8 or 2..20..2."""
    sweepable: bool = False
    shared: bool = False
    """Whether a project keeps one value of it for all its questions."""
    is_distance: bool = False
    """Whether it is in the problem's unit of distance."""
    step: float | None = None
    """For the − and + buttons of its control. A whole number has 1."""
    rule: str = ""
    """What a refusal says before "not 0", in place of the label and the rule of the kind."""

    @property
    def is_whole(self) -> bool:
        return self.kind in ("count", "whole")

    @property
    def flagged_label(self) -> str:
        return with_flag(self.label, self.name)

    def checked(self, value: Any) -> Any:
        """The value in its plain Python form, or an error that names the setting.

        `several` values come as a list in rising order, each once.
        """
        if value is None and self.default is None:
            return None
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        is_list = isinstance(value, Iterable) and not isinstance(value, str)
        if self.several:
            values = list(value) if is_list else [value]
            return sorted({self._one(each) for each in values or ["nothing"]})
        if self.kind == "names":
            return tuple(dict.fromkeys(map(self._one, value if is_list else [value])))
        if self.kind == "numbers" and is_list:
            amounts = tuple(map(self._number, value))
            if amounts and None not in amounts:
                return amounts[0] if len(amounts) == 1 else amounts
        return self._one(value)

    def parsed(self, text: str) -> Any:
        """The value as a person types it. In a list of numbers, every comma or semicolon parts two."""
        if self.kind in ("choice", "text"):
            return self.checked(text)
        if self.kind == "numbers" and re.search(r"\d,0\d", text):
            raise InputError(
                with_flag(f"Write {self.label.lower()}", self.name)
                + f" with no thousands separators, and with a point for decimals, unlike {text}."
            )
        values: list[Any] = self._range(text) if self.several else list(map(read_argument, self._parts(text)))
        if None in values:
            return self.checked(text)
        values = [value / 100 for value in values] if self.kind == "share" else values
        return self.checked(values[0] if len(values) == 1 else values)

    def doubt(self, text: str) -> str | None:
        """What to tell a person whose text can be read in another way too."""
        if self.kind == "text":
            return None
        if self.several:
            said = doubt_about(text, whole=self.is_whole)
            return said and self.flagged_label + f": {said}"
        if self.kind == "numbers" and (split := split_by_comma(text)):
            each = " and ".join(part.strip() for part in self._parts(text))
            return (
                f"{self.label} {text} was read as one for each storage: {each}. "
                f"For one number, write {split[1]:.15g}."
            )
        return next((f"{self.label}: {said}" for part in self._parts(text) if (said := remark(part))), None)

    def _parts(self, text: str) -> list[str]:
        return re.split("[,;]", text) if self.kind == "numbers" else [text]

    def _range(self, text: str) -> list[float]:
        try:
            return parse_values(text, whole=self.is_whole)
        except InputError as error:
            raise InputError(self.flagged_label + ": " + said_by(error)) from error

    def _one(self, value: Any) -> Any:
        if self.kind == "switch":
            if value in (True, False):
                return bool(value)
        elif self.kind == "choice":
            if value in self.choices:
                return value
        elif self.kind in ("names", "text"):
            if isinstance(value, str) and value.strip():
                return value.strip()
        elif (number := self._number(value)) is not None:
            return number
        rule = f"one of {', '.join(self.choices)}" if self.kind == "choice" else _RULES[self.kind]
        given = f"{100 * value:g}%" if self.kind == "share" and isinstance(value, int | float) else value
        given = "blank" if isinstance(given, str) and not given.strip() else given
        raise InputError((self.rule or self.flagged_label + f" must be {rule}") + f", not {given}.")

    def _number(self, value: Any) -> float | None:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            return None
        number: Any = float(value) if isinstance(value, np.floating) else value  # `most` overflows a float32
        if not 0 <= number <= (1 if self.kind == "share" else self.most):
            return None
        if number == 0 and self.kind in ("count", "positive", "share"):
            return None
        if self.is_whole:
            return None if number % 1 else int(number)
        return value if isinstance(value, Placeholder) else float(number)


def setting(kind: Kind, label: str, help: str, *, default: Any = REQUIRED, **options: Any) -> Any:
    """A model's dataclass field. `options` are the other fields of `Setting`."""
    return dataclasses.field(
        default=default, metadata={"setting": Setting(kind, label, help, default, **options)}
    )
