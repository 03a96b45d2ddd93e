"""A case's suspensions. Within its months, they replace those that cases gave its parties."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from contracts.history.facts import Statement
from contracts.history.suspensions import is_resumption, resumed
from contracts.loading.reach import Reach, Said, Subject
from contracts.loading.source import Loading
from contracts.models import Fact, Topic
from dppa.accounts.audit import audit
from dppa.language.messages import Message, msg
from dppa.settlement.parties import MARKET, PartyKind, Suspension
from dppa.settlement.periods import BEGINNING, Days, Span
from dppa.settlement.rules import AMENDED
from dppa.sheets.cases.case import Case
from dppa.sheets.options import Report

_LIFTED = {"suspended": False}
_LISTED_AS = {Topic.PLANT_SUSPENSION: Topic.PLANT, Topic.SITE_SUSPENSION: Topic.SITE, Topic.MARKET_SUSPENSION: None}


def store_suspensions(case: Case, report: Report, loading: Loading | None = None) -> int:
    """Returns for how many parties they changed."""
    loading = loading or Loading(case, report)
    reach = loading.reach
    parties = {
        Topic.PLANT_SUSPENSION: {plant.code for plant in case.terms.plants},
        Topic.SITE_SUSPENSION: {site.code for site in case.terms.sites},
        # The market is shared with other cases, so one without the table says nothing of it.
        Topic.MARKET_SUSPENSION: {MARKET} if "suspensions" in case.tables else set(),
    }
    rows: dict[Topic, dict[str, list[Said]]] = {topic: {} for topic in parties}
    for row in sorted(case.suspensions, key=lambda row: row.value.terminated):  # A termination wins over the rest.
        topic = _topic_of(row.value, parties[Topic.PLANT_SUSPENSION])
        values = {"suspended": True, "terminated": row.value.terminated}
        rows[topic].setdefault(row.value.party, []).append(Said(row.value.span, values, row.place))

    statements = []
    changed = 0
    for topic, codes in parties.items():
        ever_suspended = set(Fact.objects.filter(topic=topic).values_list("code", flat=True))
        concerned = sorted(codes & (ever_suspended | rows[topic].keys() | {MARKET}))
        for code, subject in loading.subjects(topic, concerned, listed_as=_LISTED_AS[topic]).items():
            count_before = len(reach.changes)
            said = rows[topic].get(code, [])
            against = _against(subject, said, reach)
            news = reach.news(against, said, absent=_LIFTED)
            if topic is Topic.MARKET_SUSPENSION:  # Its earlier days decide which week lends its prices.
                news += reach.taken_back(against, said, _LIFTED)
                reach.problems += _undated_halts(said, reach)
            statements += [Statement(topic, code, span, values) for span, values in news]
            if len(reach.changes) > count_before:
                changed += 1
                audit(loading.author, "load", f"suspension {code}", after=news)
    loading.record(statements)
    return changed


def _undated_halts(rows: Sequence[Said], reach: Reach) -> Iterator[Message]:
    """Elsewhere a blank `from` means the case's first month. Here that guess would set the prices."""
    borrowing = reach.months and reach.months.overlap(Span.of(Days(AMENDED)))
    if not borrowing or reach.is_first:
        return
    for row in rows:
        if row.span.start == BEGINNING and not row.values["terminated"] and row.span.overlap(borrowing):
            problem = msg('a suspended market takes its prices from before it stopped. Fill in "from".')
            yield msg("{place}: {text}", place=row.place, text=problem)


def _topic_of(suspension: Suspension, plants: set[str]) -> Topic:
    if suspension.party == MARKET:
        return Topic.MARKET_SUSPENSION
    if suspension.kind is PartyKind.PLANT or (suspension.kind is None and suspension.party in plants):
        return Topic.PLANT_SUSPENSION
    return Topic.SITE_SUSPENSION


def _against(subject: Subject, rows: Sequence[Said], reach: Reach) -> Subject:
    """A resumption stands against the rows that it would end, and no others."""
    layers = resumed(subject.layers)
    for resumption, row in product(filter(is_resumption, subject.layers), rows):
        if reach.start_of(row.span, subject) <= resumption.span.start < row.span.end:
            layers.append(replace(resumption, span=Span(resumption.span.start, row.span.end)))
    return replace(subject, layers=layers)
