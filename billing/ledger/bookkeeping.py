"""An issuer's account numbers, and the series of its e-invoices."""

from collections.abc import Mapping

from billing.models import Bookkeeping, Heading
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.versions.ledger import sole_writer

# Circular 99/2025/TT-BTC, which lets a company change them. It has none for a forward difference.
USUAL_NUMBERS: dict[str, str] = {
    Heading.RECEIVABLE: "131",
    Heading.REVENUE: "511",
    Heading.FORWARD: "",
    Heading.VAT: "33311",
    Heading.BANK: "112",
    Heading.UNKNOWN: "3388",
    Heading.DEPOSITS: "344",
    Heading.INTEREST_EARNED: "515",
    Heading.INTEREST_OWED: "635",
    Heading.WRITTEN_OFF: "642",
}


def bookkeeping_of(issuer: Organisation) -> Bookkeeping:
    """Unsaved where neither it nor its corporation has any."""
    stored = {row.issuer_id: row for row in Bookkeeping.objects.filter(issuer__in=[issuer.pk, issuer.parent_id or 0])}
    return stored.get(issuer.pk) or stored.get(issuer.parent_id or 0) or Bookkeeping(issuer=issuer)


def account_numbers(issuer: Organisation) -> dict[str, str]:
    return {str(heading): number for heading, number in USUAL_NUMBERS.items()} | bookkeeping_of(issuer).numbers


def save_bookkeeping(by: User, *, series: str, numbers: Mapping[str, str]) -> None:
    require(by, audiences.KEEP_BOOKS)
    issuer = by.member_of
    with sole_writer():
        before = {"series": bookkeeping_of(issuer).series, **account_numbers(issuer)}
        Bookkeeping.objects.update_or_create(issuer=issuer, defaults={"series": series, "numbers": dict(numbers)})
        audit(
            by, "change bookkeeping", f"organisation {issuer.code}", before=before, after={"series": series, **numbers}
        )
