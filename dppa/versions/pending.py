"""Series that are about to be stored."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any

from dppa.inserting import insert_all
from dppa.settlement.periods import Month
from dppa.settlement.series import Series
from dppa.versions.models import Block, Version
from dppa.versions.overlay import Change, block_fields, change_of


@dataclass(frozen=True, eq=False)
class Pending:
    """One month of one channel, beside what is stored for it now."""

    model: type[Block]
    subject: str  # the meter's or the contract's code
    channel: str
    month: Month
    incoming: Series
    current: Series
    owner: dict[str, Any] = field(default_factory=dict)  # the block's own fields

    @cached_property
    def change(self) -> Change:
        return change_of(self.incoming, self.current)


def total_change(pending: Iterable[Pending]) -> Change:
    return sum((item.change for item in pending), Change())


def store(pending: Iterable[Pending], version: Version, *, only_changes: bool) -> None:
    """An upload keeps its unchanged values too, so that they outlive the withdrawal of an earlier one."""
    for model, items in groupby(pending, key=attrgetter("model")):
        blocks = []
        for item in items:
            series = item.incoming.only(item.incoming.differs_from(item.current)) if only_changes else item.incoming
            if series.stated.any():
                blocks.append(model(**item.owner, **block_fields(version, item.channel, item.month, series)))
        insert_all(blocks)
