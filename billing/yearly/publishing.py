"""Making calculated rates the ones that billing uses."""

from django.urls import reverse

from billing.jobs import start_year
from billing.models import Document
from billing.yearly.calculating import workings
from billing.yearly.workbooks import working_xlsx
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import the_operator
from dppa.language.messages import InputError, msg
from dppa.market.rates import new_rates, store_rates, stored_rates
from dppa.settlement.periods import Month
from dppa.settlement.rates import RATE_LABELS, Rate, RateName, Source, Standing, rate_fault
from dppa.settlement.results import Kind
from dppa.sheets.sources import SourceFile
from dppa.versions.ledger import add_version, sole_writer
from dppa.versions.models import Version


def publish(
    by: User, *, year: int, rules: str, key: str, fingerprint: str, document: str, provisional: bool = False
) -> Version | None:
    """The version keeps the working as its file. None where these values are in force already."""
    with sole_writer() as latest:
        working = next((working for working in workings(year, rules) if working.key == key), None)
        if working and working.problems:
            raise InputError(*working.problems)
        if not working or working.fingerprint != fingerprint:
            raise InputError(msg("The data has changed since this preview. Check it again, then confirm."))
        if faults := [fault for name, value in working.rates.items() if (fault := rate_fault(name, value))]:
            raise InputError(*faults)
        source = Source(document, Standing.ENTERED, provisional)
        rates = [
            Rate(name=name, value=value, days=working.days, source=source) for name, value in working.rates.items()
        ]
        if not new_rates(rates, stored_rates(latest)):
            return None
        notes = [
            msg("{rate}: {value}, {days}.", rate=RATE_LABELS[rate.name], value=rate.value, days=rate.days.describe())
            for rate in rates
        ]
        file = SourceFile(f"{key}-{year}.xlsx", working_xlsx([working], "vi"))
        version = add_version(Version.Kind.RATES, by, files=[file], notes=notes, remark=document)
        store_rates(rates, version)
        path = reverse("rates", args=[Month(year, 1)])
        write_to(the_operator(), msg("EVN has published rates for {year}", year=year), *notes, path=path)
        if RateName.SERVICE in working.rates and not provisional:
            _correct_year(year, by)
    return version


def _correct_year(year: int, by: User) -> None:
    """Art. 16.4. The runs make drafts; each distributor still reviews and issues its adjustments."""
    issuers = Document.objects.filter(kind=Kind.BILL, month__year=year).values("issuer")
    for distributor in {issuer.parent or issuer for issuer in Organisation.objects.filter(pk__in=issuers)}:
        start_year(year, by, issuer=distributor)
        notice = msg("The final service rate of {year} is published. Review and issue the adjustments.", year=year)
        write_to(distributor, notice, path=reverse("runs"))
