"""A case's new names for stored organisations."""

from collections.abc import Sequence
from datetime import datetime

from contracts.history.facts import Statement, layers_of
from contracts.history.labels import subject_name
from contracts.history.layers import Layer
from contracts.history.names import first_name, renaming
from contracts.loading.listed import CaseRow, Listed
from contracts.loading.owners import Owners
from contracts.loading.reach import Reach, Said, Subject
from contracts.models import Fact, Topic
from dppa.accounts.models import Organisation
from dppa.language.messages import msg
from dppa.settlement.periods import ALWAYS, FOREVER, Span


def renamings(parties: Sequence[Listed], owners: Owners, reach: Reach) -> list[Statement]:
    renamed_before = set(Fact.objects.filter(topic=Topic.NAME).values_list("code", flat=True))
    statements = []
    for organisation, (listed, rows) in _naming_rows(parties).items():
        code = str(organisation.pk)
        if code not in renamed_before and all(row.value[1].owner == organisation.name for row in rows):
            continue
        name = subject_name(Topic.NAME, organisation.code)
        if owners.corrected_in_portal(organisation, "name"):
            if rows[-1].value[1].owner != organisation.name:
                reach.contradict(name, [(ALWAYS, "name")], msg("{text}", text=organisation.name), rows[-1].place)
            continue
        layers = layers_of(Topic.NAME, [code])[code] or [Layer(ALWAYS, {"name": organisation.name})]
        news = reach.news(Subject(listed.subject.key, name, layers), _said(rows))
        if news:
            statements += first_name(organisation)
            statements += [renaming(organisation, values["name"], span) for span, values in news]
    return statements


def _naming_rows(parties: Sequence[Listed]) -> dict[Organisation, tuple[Listed, list[CaseRow]]]:
    """Of the party that each organisation owns until latest."""
    found: dict[Organisation, tuple[Listed, list[CaseRow]]] = {}
    for listed in parties:
        for organisation in listed.owners.values():
            rows = [row for row in listed.rows if listed.owner_in(row) == organisation and row.value[1].owner]
            if rows and (organisation not in found or _end(rows) > _end(found[organisation][1])):
                found[organisation] = (listed, rows)
    return found


def _end(rows: Sequence[CaseRow]) -> datetime:
    return rows[-1].value[0].span.end


def _said(rows: Sequence[CaseRow]) -> list[Said]:
    """A name lasts until the next, whatever becomes of the party."""
    starts = [row.value[0].span.start for row in rows]
    ends = [*starts[1:], FOREVER]
    return [
        Said(Span(start, end), {"name": row.value[1].owner}, row.place)
        for row, start, end in zip(rows, starts, ends, strict=True)
    ]
