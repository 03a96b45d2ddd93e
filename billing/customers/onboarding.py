"""Bringing in a workbook of sites or plants through the portal, and exporting it again filled in."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from django.core.files.uploadedfile import UploadedFile

from billing.changes.consents import can_answer
from billing.changes.consequences import Touched
from billing.changes.loads import preview_load
from billing.loading import Loaded, load_case
from billing.models import Workbook
from contracts.history.parties import supplied_stretches
from contracts.loading.listed import CaseRow
from contracts.loading.reach import Changed
from contracts.models import Plant, Site, Topic
from contracts.tenure import time_of
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.models import Organisation, User
from dppa.language.messages import InputError, Message, msg
from dppa.portal.pages import source_file
from dppa.settlement.parties import PartyKind
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.checks import check_case
from dppa.sheets.cases.owners import comparable_tax_code
from dppa.sheets.cases.reading import read_parties
from dppa.sheets.limits import UPLOAD_LIMITS
from dppa.sheets.options import Report
from dppa.versions.ledger import sole_writer

# Each pass leaves out the rows that the one before it found fault with, and so gets to the next kind of check.
_MOST_PASSES = 6
_AGREED = {"supplied", "voltage_kv", "purpose", "zone_mva", "capacity_mw", "buys_reactive"}


@dataclass
class Inspection:
    problems: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    changes: Sequence[Changed] = ()
    touched: Sequence[Touched] = ()

    @property
    def added(self) -> int:
        return len({change.subject.key for change in self.changes if change.is_new})

    @property
    def changed(self) -> int:
        return len({change.subject.key for change in self.changes if not change.is_new})

    @property
    def fingerprint(self) -> str:
        """Ties a confirmation to the changes that the preview showed."""
        return hashlib.sha256(repr([str(change.describe()) for change in self.changes]).encode()).hexdigest()


def table_of(organisation: Organisation) -> str:
    """A distributor answers for its sites, and the operator for the plants."""
    return "plants" if organisation.is_operator else "sites"


def add_workbook(file: UploadedFile, by: User) -> Workbook:
    require(by, audiences.ONBOARD)
    source = source_file(file)
    read_parties(source, table_of(by.member_of), Report(), UPLOAD_LIMITS)  # One that is no table at all is not kept.
    return Workbook.objects.wait(source, by.member_of)


def inspect(workbook: Workbook, by: User) -> Inspection:
    """Every problem at once, or what it would change."""
    report = Report()
    case, problems = _read(workbook, report)
    problems += _of_other_distributors(case, by.member_of)
    found = Inspection(problems, report.warnings)
    for _ in range(_MOST_PASSES):
        case = _without_rows_in(case, found.problems)
        try:
            _try(case, by, found)
        except InputError as error:
            new = [problem for problem in error.problems if problem not in found.problems]
            found.problems += new
            if new:
                continue
        break
    found.problems.sort(key=_row_of)
    return found


def _row_of(problem: Message) -> int:
    place = problem.values.get("place")
    row = place.values.get("row") if isinstance(place, Message) else None
    return row if isinstance(row, int) else 0


def import_workbook(workbook: Workbook, by: User, *, previewed: str) -> Loaded:
    require(by, audiences.ONBOARD)
    with sole_writer():
        found = inspect(workbook, by)
        if found.problems:
            raise InputError(*found.problems)
        if found.fingerprint != previewed:
            raise InputError(msg("The data has changed since this preview. Check it again, then confirm."))
        report = Report()
        case, _ = _read(workbook, report)
        loaded = load_case(case, report, author=by)
        workbook.delete()
    return loaded


def _read(workbook: Workbook, report: Report) -> tuple[Case, list[Message]]:
    return read_parties(workbook.file, table_of(workbook.organisation), report, UPLOAD_LIMITS)


def _try(case: Case, by: User, found: Inspection) -> None:
    report = Report()
    check_case(case, report)
    loaded, touched = preview_load(case, report, author=by)
    beyond_its_say = list(_beyond_its_say(case, loaded.changes, touched, by.member_of))
    if beyond_its_say:
        raise InputError(*beyond_its_say)
    found.warnings += report.warnings
    found.changes = loaded.changes
    found.touched = touched


def _of_other_distributors(case: Case, own: Organisation) -> Iterator[Message]:
    family = set(Organisation.objects.filter(own.holds("pk")).values_list("code", flat=True))
    taken = set(Site.objects.exclude(pk__in=Site.objects.visible_to(own)).values_list("code", flat=True))
    for row in case.sites:
        site, _ = row.value
        if site.distributor not in family:
            problem = msg("the distributor must be your own: {codes}. Correct it.", codes=sorted(family))
            yield row.says(problem)
        elif site.code in taken:
            yield row.says(msg("The code {code} is taken. Choose another.", code=site.code))


def _beyond_its_say(
    case: Case, changes: Sequence[Changed], issued: Sequence[Touched], own: Organisation
) -> Iterator[Message]:
    """What needs others' consent is an event, and another distributor's days are not this one's to change."""
    rebilled = {moved.party for month in issued for moved in month.moved}
    rows = {f"{row.value[0].kind} {row.value[0].code}": row for row in case.parties}
    for change in changes:
        if change.is_new or change.fields == ("email",):
            continue
        row = rows[change.subject.key]
        code = row.value[0].code
        if _changes_hands(row, change):
            yield row.says(msg("{code} would change hands. Record that on its own page, for confirmation.", code=code))
        elif change.subject.key.startswith(Topic.SITE) and change.span.without(
            time_of(Site.objects.get(code=code), own)
        ):
            yield row.says(msg("{code} is another distributor's on some of those days. Give your own days.", code=code))
        elif _needs_consent(change) and (code in rebilled or can_answer(_stored(row).owner)):
            problem = msg(
                "a new voltage, purpose, capacity or last day of {code} needs others to confirm it. "
                "Record that on its own page.",
                code=code,
            )
            yield row.says(problem)


def _needs_consent(change: Changed) -> bool:
    """Not on days that are added to a supply, which differ in every field."""
    is_supplied = any(stretch.span.overlap(change.span) for stretch in supplied_stretches(change.subject.layers))
    return is_supplied and not _AGREED.isdisjoint(change.fields)


def _stored(row: CaseRow) -> Plant | Site:
    party, _ = row.value
    return (Site if party.kind is PartyKind.SITE else Plant).objects.get(code=party.code)


def _changes_hands(row: CaseRow, change: Changed) -> bool:
    """Days that are added to a supply differ in every field, so for those the new owner's tax code or name tells."""
    if "supplied" not in change.fields:
        return bool({"owner", "distributor"} & set(change.fields))
    _, details = row.value
    owner = _stored(row).owner
    if details.tax_code and owner.tax_code:
        return comparable_tax_code(details.tax_code) != comparable_tax_code(owner.tax_code)
    return details.owner not in ("", owner.name)


def _without_rows_in(case: Case, problems: Sequence[Message]) -> Case:
    """With every other row of the same parties, whose gaps would otherwise look like changes."""
    places = {str(problem.values["place"]) for problem in problems if "place" in problem.values}
    faulty = {row.value[0].code for row in case.parties if str(row.place) in places}
    return replace(
        case,
        plants=[row for row in case.plants if row.value[0].code not in faulty],
        sites=[row for row in case.sites if row.value[0].code not in faulty],
    )
