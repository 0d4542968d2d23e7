"""What a user can say about a source, and what the readers say back."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from schedround.model.errors import InputError, whole_number

FORMS = ("wide", "long", "durations", "matrix")


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read`. `notes` gathers what was understood, and `guesses` what was assumed."""

    machines: int | None = None
    speeds: Sequence[float] | None = None
    weights: object = None
    weight_column: str | None = None
    ignore: Sequence[str] = ()
    keep: Sequence[str] = ()
    form: str | None = None
    jobs_in: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    ignore_setups: bool = False
    notes: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name, allowed in ("form", FORMS), ("jobs_in", ("rows", "columns")), ("decimal", (".", ",")):
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")
        for name in "ignore", "keep":
            names = getattr(self, name)
            object.__setattr__(self, name, tuple(map(str, names if isinstance(names, list | tuple | set) else [names])))
        if self.machines is not None:
            whole_number("machines", self.machines, 1)

    @property
    def has_machines(self) -> bool:
        """Whether the machines are given apart from the data."""
        return self.machines is not None or self.speeds is not None


def option(name: str, value: str = "") -> str:
    """An option as both the command and `read` spell it.

    >>> option("weight_column", "due date")
    "--weight-column 'due date' (weight_column= in Python)"
    """
    shown = value if re.fullmatch(r"[\w.,]*", value) else repr(value)
    return f"--{name.replace('_', '-')} {shown}".strip() + f" ({name}= in Python)"
