"""One party of a case: its rows beside what is stored, and who owns it in each."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from contracts.history.layers import Stretch
from contracts.history.parties import supplied_stretches
from contracts.loading.owners import Owners, Past
from contracts.loading.reach import Reach, Subject
from contracts.models import Topic
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError
from dppa.settlement.parties import Plant, Site
from dppa.settlement.periods import FOREVER
from dppa.sheets.cases.parties import Details
from dppa.sheets.records import Row

CaseRow = Row[tuple[Plant | Site, Details]]


@dataclass
class Listed:
    topic: Topic
    code: str
    subject: Subject
    rows: Sequence[CaseRow]  # in order of time
    owners: dict[str, Organisation] = field(default_factory=dict)  # by the case's key; none where it names none

    def owner_in(self, row: CaseRow) -> Organisation | None:
        return self.owners.get(row.value[0].owner.key)


def find_owners(listed: Listed, owners: Owners, reach: Reach) -> None:
    stored = supplied_stretches(listed.subject.layers) if listed.subject.layers else []
    past_owners = [owners.by_pk[pk] for pk in dict.fromkeys(stretch.values["owner"] for stretch in stored)]
    first_rows: dict[str, CaseRow] = {}
    for row in listed.rows:
        if reach.span_of(row.value[0].span, listed.subject):
            first_rows.setdefault(row.value[0].owner.key, row)

    claimed = []
    if len(first_rows) > 1:
        claimed = [owners.named(*row.value, Past(owners=past_owners)) for row in listed.rows]
    first_key = listed.rows[0].value[0].owner.key
    for key, row in first_rows.items():
        party, details = row.value
        if stored and not (details.owner or details.tax_code or len(first_rows) > 1):
            continue
        start = reach.start_of(party.span, listed.subject)
        current, since = _owner_at(stored, start)
        incumbent = owners.by_pk.get(current)
        if key != first_key or incumbent in claimed:  # The case itself says that this row's owner is another.
            incumbent = None
        is_later_row = party.days.start is not None and start > since
        try:
            listed.owners[key] = owners.of(
                party, details, incumbent, Past(owners=past_owners, is_later_row=is_later_row)
            )
        except InputError as error:
            reach.problems += map(row.says, error.problems)
    if stored:
        _follow_address(listed, stored[-1], owners, reach)


def _follow_address(listed: Listed, last: Stretch, owners: Owners, reach: Reach) -> None:
    """Only by the party's newest case, so that a correction of an earlier month brings no old address back."""
    row = listed.rows[-1]
    party, details = row.value
    owner = listed.owner_in(row) or owners.by_pk[last.values["owner"]]
    span = reach.span_of(party.span, listed.subject)
    is_newest = span and span.end > last.span.start and reach.limit(listed.subject, span.start) == FOREVER
    if is_newest and details.address:
        owners.move(owner, last.values.get("address"), details.address)


def _owner_at(stored: Sequence[Stretch], moment: datetime) -> tuple[int | None, datetime]:
    """Who had it last by then, or else first; and since when."""
    if not stored:
        return None, moment
    begun = [stretch for stretch in stored if stretch.span.start <= moment] or stored[:1]
    owner = begun[-1].values["owner"]
    return owner, next(stretch.span.start for stretch in stored if stretch.values["owner"] == owner)
