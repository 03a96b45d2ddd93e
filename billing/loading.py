"""Storing a whole case, all or nothing."""

from dataclasses import dataclass, replace

from contracts.loading.forwards import store_forwards
from contracts.loading.parties import shared_meters, store_parties
from contracts.loading.suspensions import store_suspensions
from contracts.models import ForwardContract, Plant
from contracts.schedules import pending_schedules
from contracts.shares import refuse_excess
from contracts.terms import all_terms
from dppa.accounts.organisations import the_operator
from dppa.language.messages import InputError, msg
from dppa.market.models import EnteredRate, Retirement
from dppa.market.prices import pending_prices
from dppa.market.rates import new_rates, store_rates
from dppa.metering.readings import meters_by_code, pending_readings
from dppa.metering.registers import changed_registers, store_registers
from dppa.settlement.periods import Days
from dppa.settlement.rates import RATE_LABELS, Rate
from dppa.settlement.shares import overallocations
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.checks import describe_overallocation, unknown_meter, unknown_meters
from dppa.sheets.options import Report
from dppa.versions.bulk import AT_ONCE, refresh_statistics
from dppa.versions.ledger import add_version, sole_writer
from dppa.versions.models import Version
from dppa.versions.overlay import Change
from dppa.versions.pending import store, total_change


@dataclass(frozen=True)
class Loaded:
    """`version` is None where the case changed nothing."""

    version: Version | None
    terms_changed: int
    values: Change


def load_case(case: Case, report: Report, *, provisional_prices: bool = False) -> Loaded:
    with sole_writer() as latest:
        the_operator()
        terms_changed = store_parties(case, report) + store_forwards(case, report) + store_suspensions(case, report)
        strangers = unknown_meters(case)
        meters = meters_by_code({*case.meters, *strangers})
        terms = all_terms()
        problems = [
            *(unknown_meter(meter, place) for meter, place in strangers.items() if meter not in meters),
            *shared_meters(case, terms),
            *(describe_overallocation(case, excess) for excess in overallocations(terms)),
        ]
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
        registers, register_change = changed_registers([row.value for row in case.registers], latest)
        retired, rates = _rate_changes(case, latest, report)
        values = total_change(pending) + register_change
        terms_changed += len(retired) + len(rates)
        if not (values or terms_changed):
            return Loaded(None, 0, values)
        notes = [*report.notes, *report.warnings]
        version = add_version(
            Version.Kind.CASE, None, files=case.files, notes=notes, remark=case.name, changes_terms=bool(terms_changed)
        )
        store(pending, version, only_changes=True)
        store_registers(registers, meters, version)
        Retirement.objects.bulk_create(Retirement(version=version, rate=row) for row in retired)
        store_rates(rates, version)
    if terms_changed > AT_ONCE:
        refresh_statistics()
    return Loaded(version, terms_changed, values)


def _rate_changes(case: Case, latest: int, report: Report) -> tuple[list[EnteredRate], list[Rate]]:
    """Within its months, a case's rates replace those of earlier cases. Rates entered in the portal stay."""
    stored = list(EnteredRate.objects.in_force(latest).select_related("version"))
    # Rates for all sites are shared with other cases, so a case without the table says nothing about them.
    subjects = {site.code for site in case.terms.sites}
    if "rates" in case.tables:
        subjects.add("")
    retired = []
    remainders = []
    for row in stored:
        rate = row.rate
        ours = row.version.kind == Version.Kind.CASE and row.site in subjects
        if not ours or not case.days or rate in case.terms.rates or not rate.days.overlap(case.days):
            continue
        retired.append(row)
        successors = [new.days for new in case.terms.rates if (new.name, new.site) == (rate.name, rate.site)]
        for side in (Days(None, case.days.start), Days(case.days.end, None)):
            days = rate.days.overlap(side)
            if days and not any(new.overlap(days) == days for new in successors):
                remainders.append(replace(rate, days=days))
        if not successors:
            report.warnings.append(
                msg(
                    "{rate}: a stored value is not in the case, and no longer applies to its months.",
                    rate=RATE_LABELS[rate.name],
                )
            )
    kept = [row.rate for row in stored if row not in retired]
    return retired, [*remainders, *new_rates(case.terms.rates, [*kept, *remainders])]
