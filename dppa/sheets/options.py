"""What a user can say about a file, and what the reader says back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import msgspec

from dppa.language.messages import InputError, Message
from dppa.sheets.grid import Grid, Place

STEPS = (5, 10, 15, 30, 60)
CHOICES: dict[str, tuple[str, ...]] = {
    "stamps": ("start", "end"),
    "unit": ("kwh", "mwh", "kw", "mw", "wh"),
    "dates": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "values": ("intervals", "registers"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """None leaves the matter to the file's own evidence."""

    meter: str | None = None
    channel: str | None = None
    column: str | None = None
    stamps: str | None = None
    unit: str | None = None
    dates: str | None = None
    decimal: str | None = None
    values: str | None = None
    minutes: int | None = None
    multiplier: Decimal | None = None
    channels: Mapping[str, str] = field(default_factory=dict, hash=False)  # by meter; `channel` wins


def chosen(options: Options) -> dict[str, Any]:
    """The options that are set, as JSON."""
    return {name: value for name, value in msgspec.to_builtins(options).items() if value and name != "channels"}


class Undecided(InputError):
    """The file can be read in more than one way, and `option` settles it."""

    def __init__(self, problem: Message, *, option: str, choices: Sequence[str] = ()) -> None:
        super().__init__(problem)
        self.option = option
        self.choices = tuple(choices)


@dataclass
class Report:
    """How files were read. `habits` holds what they proved, for tables that prove nothing themselves."""

    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    habits: dict[tuple[str, str | None], dict[Place, str]] = field(default_factory=dict)

    def proved(self, option: str, value: str, grid: Grid) -> None:
        self.habits.setdefault((option, grid.separator), {})[grid.place] = value

    def habit(self, option: str, grid: Grid) -> tuple[str | None, int]:
        """What the tables that were saved like this one all show, and how many they are."""
        seen = list(self.habits.get((option, grid.separator), {}).values())
        return (seen[0], len(seen)) if len(set(seen)) == 1 else (None, 0)
