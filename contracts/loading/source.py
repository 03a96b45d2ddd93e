"""One load as a source of facts, and whether the same case has been loaded before."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import msgspec

from contracts.history.facts import Statement, layers_of
from contracts.history.labels import subject_name
from contracts.history.recording import new_source, record
from contracts.loading.reach import Reach, Subject
from contracts.models import FactSource, Load, Topic
from contracts.models.trading import overlapping
from dppa.accounts.models import User
from dppa.language.messages import InputError, msg
from dppa.settlement.periods import Days
from dppa.settlement.series import Series
from dppa.sheets.cases.case import Case
from dppa.sheets.intervals import Monthly
from dppa.sheets.options import Report
from dppa.versions.ledger import latest_version
from dppa.versions.models import Version


class Loading:
    """No author means an administrator at the command line."""

    def __init__(self, case: Case, report: Report, author: User | None = None, *, provisional: bool = False) -> None:
        self.case = case
        self.report = report
        self.author = author
        self.reach = Reach(case, report, keeps_overruled=author is None)
        self._provisional = provisional

    @cached_property
    def source(self) -> FactSource:
        return new_source(FactSource.Kind.CASE, msg("Case {name}", name=self.case.name), self.author)

    def subjects(self, topic: Topic, codes: Sequence[str], *, listed_as: Topic | None = None) -> dict[str, Subject]:
        """A case that lists a party speaks of its suspensions too, so those are `listed_as` the party."""
        layers = layers_of(topic, codes)
        return {
            code: Subject(f"{listed_as or topic} {code}", subject_name(topic, code), layers[code]) for code in codes
        }

    def record(self, statements: Sequence[Statement]) -> None:
        if self.reach.problems:
            raise InputError(*self.reach.problems)
        if statements:
            record(self.source, statements)

    def finish(self) -> None:
        days = self.case.days or Days()
        Load.objects.create(
            source=self.source,
            start=days.start,
            end=days.end,
            subjects=sorted(self.reach.keys),
            fingerprint=self._fingerprint,
            version=latest_version(),
        )

    def is_repeat(self) -> bool:
        """After another case for the same months, it is a correction back. After a withdrawal, it restores."""
        earlier = Load.objects.filter(fingerprint=self._fingerprint).order_by("pk").last()
        if not earlier:
            return False
        since = Load.objects.filter(pk__gt=earlier.pk)
        if self.case.days:
            corrections = since.exclude(start=None).filter(overlapping(self.case.days))
        else:
            corrections = since.filter(start=None)
        ours = set(earlier.subjects or ())
        if any(_is_edition(ours, set(keys or ())) for keys in corrections.values_list("subjects", flat=True)):
            return False
        withdrawals = Version.objects.filter(number__gt=earlier.version, withdraws__kind=Version.Kind.CASE)
        return not withdrawals.filter(withdraws__number__lte=earlier.version).exists()

    @cached_property
    def _fingerprint(self) -> str:
        """Of what was read, so that it does not depend on the files' format."""
        case = self.case
        tables = (case.parties, case.contracts, case.registers, case.rates, case.suspensions, case.wires)
        rows = [[row.value for row in table] for table in tables]
        digest = hashlib.sha256(msgspec.json.encode([self._provisional, sorted(case.tables), rows]))
        for name, series in self._series():
            digest.update(name.encode())
            digest.update(series.values.tobytes())
            digest.update(series.flags.tobytes())
        return digest.hexdigest()

    def _series(self) -> Iterator[tuple[str, Series]]:
        case = self.case
        tables: Mapping[str, Mapping[str, Monthly]] = {
            "wh": case.readings.active,
            "varh": case.readings.reactive,
            "quantity": case.schedules.wh,
            "price": case.schedules.prices,
        }
        for table, by_code in tables.items():
            for code, monthly in sorted(by_code.items()):
                yield from ((f"{table} {code} {month}", monthly[month]) for month in sorted(monthly))
        for month, prices in sorted(case.prices.items()):
            yield from ((f"{channel} {month}", series) for channel, series in prices.channels.items())


def _is_edition(subjects: set[str], later: set[str]) -> bool:
    """Two distributors' cases may share a plant, the rates and the market, and are still not editions of one case."""
    payers = {key for key in subjects if key.startswith((Topic.SITE, "wire"))}
    return bool((payers or subjects) & later)
