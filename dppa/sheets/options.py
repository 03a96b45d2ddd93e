"""What a user can say about a file, and what the reader says back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import msgspec

from dppa.language.messages import InputError, Message
from dppa.sheets.grid import Grid, Place

STEPS = (5, 10, 15, 30, 60)
ALL_STEPS = (1, 2, 3, *STEPS)  # The shortest come only with a time in each row.
CHOICES: dict[str, tuple[str, ...]] = {
    "stamps": ("start", "end"),
    "unit": ("kwh", "mwh", "kw", "mw", "wh", "w", "gwh"),
    "dates": ("dmy", "mdy", "ymd"),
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
    zone: str | None = None
    # A mapping marks a table that is not understood. Columns go by their letters, with commas between them.
    sheet: str | None = None
    header_row: int | None = None  # 0: it has no headings
    time_columns: str | None = None
    meter_column: str | None = None
    value_columns: str | None = None
    headings: str | None = None  # of the marked columns when it was made, so that a changed layout is noticed

    @property
    def is_mapped(self) -> bool:
        return bool(self.header_row is not None or self.time_columns or self.meter_column or self.value_columns)


def chosen(options: Options) -> dict[str, Any]:
    """The options that are set, as JSON."""
    given = msgspec.to_builtins(options).items()
    return {name: value for name, value in given if value not in (None, "") and name != "channels"}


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
