"""Making calculated rates the ones that billing uses."""

from collections.abc import Sequence
from typing import NamedTuple

from django.urls import reverse

from billing.intake.rate_proposals import describe_rate, propose_rates
from billing.jobs import start_year
from billing.models import Document, RateProposal
from billing.yearly.calculating import workings
from billing.yearly.workbooks import working_xlsx
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import the_operator
from dppa.language.messages import InputError, msg
from dppa.market.rates import new_rates, store_rates, stored_rates
from dppa.settlement.periods import Month
from dppa.settlement.rates import Rate, RateName, Source, Standing, rate_fault
from dppa.settlement.results import Kind
from dppa.sheets.sources import SourceFile
from dppa.versions.ledger import add_version, sole_writer
from dppa.versions.models import Version


def publish(
    by: User, *, year: int, rules: str, key: str, fingerprint: str, document: str, provisional: bool = False
) -> Version | None:
    """The version keeps the working as its file. None where these values are in force already."""
    with sole_writer():
        found = calculated(year, rules, key, fingerprint, Source(document, Standing.ENTERED, provisional))
        return put_in_force(found.rates, by, document=document, files=[found.working], final_for=found.final_for)


def propose_publication(
    by: User, *, year: int, rules: str, key: str, fingerprint: str, document: str, provisional: bool = False
) -> RateProposal | None:
    """As `publish`, once a second user has confirmed it."""
    found = calculated(year, rules, key, fingerprint, Source(document, Standing.ENTERED, provisional))
    return propose_rates(by, found.rates, document=document, files=[found.working], final_for=found.final_for)


class Calculated(NamedTuple):
    rates: list[Rate]
    working: SourceFile
    final_for: int | None  # the year whose final service rate it is


def calculated(year: int, rules: str, key: str, fingerprint: str, source: Source) -> Calculated:
    working = next((working for working in workings(year, rules) if working.key == key), None)
    if working and working.problems:
        raise InputError(*working.problems)
    if not working or working.fingerprint != fingerprint:
        raise InputError(msg("The data has changed since this preview. Check it again, then confirm."))
    faults = list(filter(None, (rate_fault(name, value) for name, value in working.rates.items())))
    if faults:
        raise InputError(*faults)
    rates = [Rate(name=name, value=value, days=working.days, source=source) for name, value in working.rates.items()]
    is_final = RateName.SERVICE in working.rates and not source.provisional
    return Calculated(
        rates, SourceFile(f"{key}-{year}.xlsx", working_xlsx([working], "vi")), year if is_final else None
    )


def put_in_force(
    rates: Sequence[Rate], by: User, *, document: str, files: Sequence[SourceFile] = (), final_for: int | None = None
) -> Version | None:
    """None where these values are in force already."""
    with sole_writer() as latest:
        if not new_rates(rates, stored_rates(latest)):
            return None
        notes = [describe_rate(rate) for rate in rates]
        version = add_version(Version.Kind.RATES, by, files=files, notes=notes, remark=document)
        store_rates(rates, version)
        first = rates[0].days.start
        if first and not by.member_of.is_operator:
            subject = msg("EVN has published rates for {year}", year=first.year)
            write_to(the_operator(), subject, *notes, path=reverse("rates", args=[Month.of(first)]))
        if final_for:
            _correct_year(final_for, by)
    return version


def _correct_year(year: int, by: User) -> None:
    """Art. 16.4. The runs make drafts; each distributor still reviews and issues its adjustments."""
    issuers = Document.objects.filter(kind=Kind.BILL, month__year=year).values("issuer")
    for distributor in {issuer.parent or issuer for issuer in Organisation.objects.filter(pk__in=issuers)}:
        start_year(year, by, issuer=distributor)
        notice = msg("The final service rate of {year} is published. Review and issue the adjustments.", year=year)
        write_to(distributor, notice, path=reverse("runs"))
