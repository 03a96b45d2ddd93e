"""Storing a whole case, all or nothing."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from contracts.loading.forwards import store_forwards
from contracts.loading.parties import store_parties
from contracts.loading.rates import rate_changes
from contracts.loading.reach import Changed
from contracts.loading.series import without_the_portals, without_the_portals_registers
from contracts.loading.source import Loading
from contracts.loading.suspensions import store_suspensions
from contracts.loading.wires import store_wires
from contracts.models import ForwardContract, Plant
from contracts.schedules import pending_schedules
from contracts.shares import refuse_excess
from contracts.terms import all_terms
from dppa.accounts.models import User
from dppa.accounts.organisations import the_operator
from dppa.language.messages import InputError, Message
from dppa.market.models import Retirement
from dppa.market.prices import pending_prices
from dppa.market.rates import store_rates
from dppa.metering.models import Meter
from dppa.metering.readings import meters_by_code, pending_readings
from dppa.metering.registers import changed_registers, store_registers
from dppa.settlement.periods import Month
from dppa.settlement.shares import overallocations
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.checks import describe_overallocation, idle_energy, unknown_meter, unknown_meters
from dppa.sheets.options import Report
from dppa.versions.bulk import AT_ONCE, batches, refresh_statistics
from dppa.versions.ledger import add_version, on_trial, sole_writer
from dppa.versions.models import Version
from dppa.versions.overlay import Change
from dppa.versions.pending import store, total_change


@dataclass(frozen=True)
class Loaded:
    """`version` is None where the case changed nothing."""

    version: Version | None
    terms_changed: int
    values: Change
    changes: Sequence[Changed] = ()
    months: Sequence[Month] = ()  # whose readings, prices or schedules changed


def load_case(
    case: Case,
    report: Report,
    *,
    provisional_prices: bool = False,
    author: User | None = None,
    keeps_files: bool = True,
) -> Loaded:
    """No author means an administrator at the command line. A trial that will be rolled back keeps no files."""
    if not keeps_files:
        case = replace(case, files=())
    with sole_writer() as latest:
        the_operator()
        loading = Loading(case, report, author, provisional=provisional_prices)
        if loading.is_repeat():
            report.warnings += _contradictions(case, latest, author)
            return Loaded(None, 0, Change())
        loaded = _store(loading, latest, provisional_prices=provisional_prices)
        loading.finish()
    if loaded.terms_changed > AT_ONCE:
        refresh_statistics()
    return loaded


def _contradictions(case: Case, latest: int, author: User | None) -> list[Message]:
    """A case that was loaded before changes nothing, but its user still learns where the portal now differs."""
    loading = Loading(replace(case, files=()), Report(), author)
    with on_trial(), suppress(InputError):
        _store(loading, latest, provisional_prices=False)
    return loading.reach.contradictions


def _store(loading: Loading, latest: int, *, provisional_prices: bool) -> Loaded:
    case = loading.case
    report = loading.report
    reach = loading.reach
    steps = (store_parties, store_forwards, store_suspensions, store_wires)
    terms_changed = sum(step(case, report, loading) for step in steps)
    meters = meters_by_code({*case.meters, *unknown_meters(case)})
    problems = list(_problems(case, meters))
    if problems:
        raise InputError(*problems)
    for plant in Plant.objects.filter(applications__contract__isnull=False).distinct():
        refuse_excess(plant)  # with the shares that registrations have reserved

    contracts = ForwardContract.objects.in_bulk(list(case.schedules.places), field_name="code")
    pending = [
        *pending_readings(case.readings, meters, latest),
        *pending_prices(case.prices, latest, report, provisional=provisional_prices),
        *pending_schedules(case.schedules, contracts, latest),
    ]
    pending = without_the_portals(pending, latest, reach)
    given = [row.value for row in case.registers]
    differing, _ = changed_registers(given, latest)
    overruled = set(differing) - set(without_the_portals_registers(differing, latest, reach))
    registers, register_change = changed_registers([one for one in given if one not in overruled], latest)
    retired, rates = rate_changes(case, latest, reach)
    report.warnings += reach.contradictions

    values = total_change(pending) + register_change
    terms_changed += len({(rate.name, rate.site or "") for rate in rates} | {(row.name, row.site) for row in retired})
    if not (values or terms_changed):
        return Loaded(None, 0, values)
    version = add_version(
        Version.Kind.CASE,
        loading.author,
        files=case.files,
        notes=[*report.notes, *report.warnings],
        remark=case.name,
        changes_terms=bool(terms_changed),
    )
    store(pending, version, only_changes=True)
    store_registers(registers, meters, version)
    Retirement.objects.bulk_create(Retirement(version=version, rate=row) for row in retired)
    store_rates(rates, version)
    months = {item.month for item in pending if item.change} | {register.month for register in registers}
    return Loaded(version, terms_changed, values, reach.changes, sorted(months))


def _problems(case: Case, meters: dict[str, Meter]) -> Iterator[Message]:
    """Of the case beside all that is stored, now that its parties and contracts are."""
    places = {row.value.meter: row.place for row in case.registers} | case.readings.places
    unlisted = unknown_meters(case)
    in_use: set[str] = set()
    for batch in batches(unlisted):
        in_use.update(Meter.objects.filter(code__in=batch, uses__isnull=False).values_list("code", flat=True))
    for meter, place in places.items():
        if meter not in meters or (meter in unlisted and meter not in in_use):
            yield unknown_meter(meter, place)

    terms = all_terms()
    yield from idle_energy(case, terms)
    yield from (describe_overallocation(case, excess) for excess in overallocations(terms))
