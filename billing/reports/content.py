"""What a report says, apart from how it is shown: as a page, in Word or in Excel."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from dppa.language.messages import Message, msg
from dppa.sheets.writing import Tab

Row = Sequence[object]
DIFFICULTIES, PROPOSALS = msg("Difficulties and obstacles"), msg("Proposed solutions and recommendations (if any)")


@dataclass(frozen=True)
class Section:
    heading: Message
    lines: Sequence[Message] = ()
    table: Tab | None = None
    written: str = ""  # the field of ReportText that fills it


@dataclass(frozen=True)
class Content:
    sections: Sequence[Section]
    gaps: Sequence[Message] = ()  # what is not yet issued or known
    annexes: Callable[[], Iterable[Tab]] = field(default=tuple)  # too long for Word, and slow to make

    @property
    def for_empty_table(self) -> Message:
        return msg("No figures yet.") if self.gaps else msg("None.")


FREE_TEXT = (Section(DIFFICULTIES, written="difficulties"), Section(PROPOSALS, written="proposals"))


def with_total(rows: Sequence[Row]) -> list[Row]:
    """Each row is a name, and then figures."""
    if not rows:
        return []
    _, *columns = zip(*rows, strict=True)
    return [*rows, (msg("Total"), *(sum(c for c in column if isinstance(c, int | Decimal)) for column in columns))]
