"""How far a case's rows reach into what is stored, and what they change there.

Within the months that it has readings for, a case is the whole truth about what it lists. A blank `from` means its
first month. A blank `to` stops where another case spoke of a later time. The portal's facts stand throughout.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from contracts.history.labels import FIELD_LABELS
from contracts.history.layers import Layer, Values, differing, laid
from contracts.models import DistributorAgreement, FactSource, Load, SpotContract, WireContract
from dppa.language.messages import Message, msg, some, stored_text
from dppa.settlement.periods import BEGINNING, FOREVER, Days, Month, Span, joined
from dppa.sheets.cases.case import Case
from dppa.sheets.options import Report


@dataclass(frozen=True)
class Subject:
    key: str  # as `Load.subjects` lists it
    name: Message
    layers: Sequence[Layer]


@dataclass(frozen=True)
class Said:
    """One row, with its dates as they were written."""

    span: Span
    values: Values
    place: Message


@dataclass(frozen=True)
class Changed:
    subject: Subject
    span: Span
    fields: tuple[str, ...]
    is_new: bool
    owner: Message | None = None  # says whose a new party is

    def describe(self) -> Message:
        if self.is_new and self.owner:
            return msg(
                "{subject} is new: {days}. {owner}",
                subject=self.subject.name,
                days=self.span.describe(),
                owner=self.owner,
            )
        if self.is_new:
            return msg("{subject} is new: {days}.", subject=self.subject.name, days=self.span.describe())
        labels = [FIELD_LABELS[field] for field in self.fields]
        return msg(
            "{subject} changes ({fields}): {days}.", subject=self.subject.name, fields=labels, days=self.span.describe()
        )


class Reach:
    def __init__(self, case: Case, report: Report, *, keeps_overruled: bool = True) -> None:
        """What the portal overrules is kept beneath it, to count if that is annulled. An exported workbook only
        repeats the portal, and must not outlive it.
        """
        self._keeps_overruled = keeps_overruled
        self.months = Span.of(case.days) if case.days else None
        self.report = report
        self.changes: list[Changed] = []
        self.contradictions: list[Message] = []
        self.problems: list[Message] = []
        self.keys: set[str] = set()
        # With no party stored, there is no earlier month to protect.
        self.is_first = not any(model.objects.exists() for model in (SpotContract, DistributorAgreement, WireContract))

    def start_of(self, span: Span, subject: Subject) -> datetime:
        if span.start != BEGINNING or self.is_first:
            return span.start
        if self.months:
            return self.months.start
        return min((layer.span.start for layer in subject.layers), default=BEGINNING)

    def limit(self, subject: Subject, start: datetime) -> datetime:
        """The first moment after the case's months, and after `start`, of which another case has spoken."""
        if not subject.layers:
            return FOREVER
        later_months = self._months_after(start)
        edges = []
        for months, keys in self._cases:
            spoken_of = months.overlap(later_months)
            if spoken_of and (keys is None or subject.key in keys):
                edges.append(spoken_of.start)
        for layer in subject.layers:
            if layer.is_portals:
                continue
            # A new edition of a month's case may take back the end that the earlier edition set.
            is_corrected = layer.source in self._editions
            if not is_corrected or any(layer.values.values()):
                edges.append(layer.span.start)
            if not is_corrected:
                edges.append(layer.span.end)
        horizon = self.months.end if self.months else start
        return min((edge for edge in edges if edge >= horizon and edge > start), default=FOREVER)

    def _months_after(self, start: datetime) -> Span:
        """After the case's own months, and after the month in which a row starts."""
        ends = [self.months.end] if self.months else []
        if start != BEGINNING:
            ends.append(Span.of(Month.of(start.date()).days).end)
        return Span(max(ends, default=FOREVER), FOREVER)

    def span_of(self, span: Span, subject: Subject) -> Span | None:
        """None where a row ends before it may begin."""
        start = self.start_of(span, subject)
        end = self.limit(subject, start) if span.end == FOREVER else span.end
        return Span(start, end) if start < end else None

    def news(
        self, subject: Subject, rows: Sequence[Said], *, absent: Values | None = None, ends_it: bool = False
    ) -> list[tuple[Span, Values]]:
        """What must be recorded, so that the cases together say what these rows say.

        `absent` is what holds where the case leaves a gap. With `ends_it`, that goes on after its last row.
        """
        self.keys.add(subject.key)
        of_cases = laid([layer for layer in subject.layers if not layer.is_portals])
        news = []
        spoken = []
        for row in rows:
            span = self.span_of(row.span, subject)
            if not span:
                continue
            spoken.append(span)
            changes = self._compare(subject, span, row.values, row.place)
            if row.span.start == BEGINNING and not (self.months or self.is_first):
                self.problems += [_undated(subject, row)] if changes else []
            elif changes or (self._keeps_overruled and differing(of_cases, span, row.values)):
                news += [(span, row.values)] if self._keeps_overruled else changes
                self._warn_if_cut(subject, row, span)

        for gap in self._gaps(subject, spoken, ends_it=ends_it) if absent and subject.layers else ():
            assert absent
            # A case need not repeat what the portal has added, but a last day that it writes is its own word.
            place = rows[-1].place if rows and ends_it else None
            contradictions_before = len(self.contradictions)
            if self._compare(subject, gap, absent, place):
                if len(self.contradictions) == contradictions_before:
                    self._warn_of_lifting(subject, gap)
                news.append((gap, absent))
        return news

    def taken_back(self, subject: Subject, rows: Sequence[Said], absent: Values) -> list[tuple[Span, Values]]:
        """What only an earlier edition of this case said of the time before its months, and these rows do not."""
        if not self.months:
            return []
        of_cases = [layer for layer in subject.layers if not layer.is_portals]
        said_earlier = joined(layer.span for layer in of_cases if layer.source in self._editions)
        kept = [layer.span for layer in of_cases if layer.source not in self._editions]
        kept += [Span(self.months.start, FOREVER), *(row.span for row in rows)]
        news = []
        for gap in (part for span in said_earlier for part in span.without(kept)):
            if self._compare(subject, gap, absent, None):
                self._warn_of_lifting(subject, gap)
                news.append((gap, absent))
        return news

    def _gaps(self, subject: Subject, spoken: Sequence[Span], *, ends_it: bool) -> list[Span]:
        covered = [self.months] if self.months else []
        if ends_it:
            covered += spoken
        if not covered:
            return []
        start = min(span.start for span in covered)
        end = max(span.end for span in covered)
        if ends_it:
            last_start = max((span.start for span in spoken), default=start)
            end = max(end, self.limit(subject, last_start))
        return Span(start, end).without(spoken)

    def _compare(
        self, subject: Subject, span: Span, values: Values, place: Message | None
    ) -> list[tuple[Span, Values]]:
        """Notes what would change and what the portal overrules, and returns what would change."""
        if not subject.layers:
            self.changes.append(Changed(subject, span, (), is_new=True))
            return [(span, values)]
        changed = []
        overruled: dict[int, list[tuple[Span, str]]] = {}
        for part, field, layer in differing(laid(subject.layers), span, values):
            if layer and layer.is_portals:
                overruled.setdefault(layer.source, []).append((part, field))
            else:
                changed.append((part, field))
        for source, parts in overruled.items() if place else ():
            self.contradict(subject.name, parts, source_title(source), place)
        for part in joined(part for part, _ in changed):
            fields = tuple(dict.fromkeys(field for own, field in changed if own.overlap(part)))
            self.changes.append(Changed(subject, part, fields, is_new=False))
        by_part: dict[Span, Values] = {}
        for part, field in changed:
            by_part.setdefault(part, {})[field] = values[field]
        return list(by_part.items())

    def contradict(
        self, subject: Message, parts: Sequence[tuple[Span, str]], portal: Message, place: Message | None
    ) -> None:
        text = msg(
            "{subject} ({fields}, {days}): the case disagrees with the portal, whose fact stands: {portal}",
            subject=subject,
            fields=[FIELD_LABELS[field] for field in dict.fromkeys(field for _, field in parts)],
            days=some(span.describe() for span in joined(span for span, _ in parts)),
            portal=portal,
        )
        self.contradictions.append(msg("{place}: {text}", place=place, text=text) if place else text)

    def _warn_if_cut(self, subject: Subject, row: Said, span: Span) -> None:
        if span.end == row.span.end:
            return
        kept = differing(laid(subject.layers), Span(span.end, FOREVER), row.values)
        if any(layer and not layer.is_portals for _, _, layer in kept):
            text = msg(
                '{subject} keeps what another case said from {day} on. To change that too, fill in "to".',
                subject=subject.name,
                day=span.end.date(),
            )
            self.report.warnings.append(msg("{place}: {text}", place=row.place, text=text))

    def _warn_of_lifting(self, subject: Subject, gap: Span) -> None:
        self.report.warnings.append(
            msg(
                "{subject} is stored, but the case leaves it out, so it no longer applies: {days}.",
                subject=subject.name,
                days=gap.describe(),
            )
        )

    @cached_property
    def _cases(self) -> list[tuple[Span, set[str] | None]]:
        """The months of each stored case, and what it spoke of."""
        loads = Load.objects.exclude(start=None)
        if self.months:
            loads = loads.exclude(end__lte=self.months.end.date())
        listed = loads.values_list("start", "end", "subjects")
        return [(Span.of(Days(start, end)), None if keys is None else set(keys)) for start, end, keys in listed]

    @cached_property
    def _editions(self) -> set[int]:
        """The sources of earlier cases for the same months."""
        days = self.months.days if self.months else Days()
        same = Load.objects.filter(start=days.start, end=days.end)
        return set(same.values_list("source", flat=True))


def source_title(source: int) -> Message:
    """A rate's layer has its import's number, negated."""
    if source < 0:
        return msg("import {number}", number=-source)
    return stored_text(FactSource.objects.get(pk=source).title)


def _undated(subject: Subject, row: Said) -> Message:
    problem = msg(
        '{subject} is new or would change, and no readings show from when. Fill in "from".', subject=subject.name
    )
    return msg("{place}: {text}", place=row.place, text=problem)
