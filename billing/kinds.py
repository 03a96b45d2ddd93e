"""What is true of each kind of document.

A new kind starts with a member of `Kind` and a row here. Code that needs more than these facts matches on every kind,
or on every class of figures, and ends in `assert_never`, so mypy then lists what is left to write.
"""

from dataclasses import dataclass

from dppa.settlement.results import Bill, Figures, ForwardStatement, Kind, SpotStatement, WireStatement, ZoneStatement


@dataclass(frozen=True, kw_only=True)
class KindFacts:
    figures: type[Figures]
    series: str  # It begins each number.
    has_half_hours: bool  # and so an annex and an explanation
    has_einvoice: bool
    carries_debt: bool
    is_supply: bool  # To a customer, it falls under art. 48 of the Electricity Law.
    belongs_to_site: bool  # A run of that site alone settles it.
    issuer_runs_it: bool  # Otherwise it comes out of the distributor's run.


KINDS = {
    Kind.BILL: KindFacts(
        figures=Bill,
        series="TD",
        has_half_hours=True,
        has_einvoice=True,
        carries_debt=True,
        is_supply=True,
        belongs_to_site=True,
        issuer_runs_it=True,
    ),
    Kind.SPOT: KindFacts(
        figures=SpotStatement,
        series="GN",
        has_half_hours=True,
        has_einvoice=False,  # The plant invoices EVN itself, and the debt goes with that invoice.
        carries_debt=False,
        is_supply=False,
        belongs_to_site=False,
        issuer_runs_it=True,
    ),
    Kind.FORWARD: KindFacts(
        figures=ForwardStatement,
        series="KH",
        has_half_hours=True,
        has_einvoice=False,  # No ruling was found on invoicing a forward difference.
        carries_debt=True,
        is_supply=False,
        belongs_to_site=True,
        issuer_runs_it=False,
    ),
    Kind.ZONE: KindFacts(
        figures=ZoneStatement,
        series="KC",
        has_half_hours=False,
        has_einvoice=True,
        carries_debt=True,
        is_supply=True,
        belongs_to_site=True,
        issuer_runs_it=False,
    ),
    Kind.WIRE: KindFacts(
        figures=WireStatement,
        series="DR",
        has_half_hours=True,
        has_einvoice=True,
        carries_debt=True,
        is_supply=True,
        belongs_to_site=False,
        issuer_runs_it=True,
    ),
    Kind.SURPLUS: KindFacts(
        figures=WireStatement,
        series="DD",
        has_half_hours=True,
        has_einvoice=True,
        carries_debt=True,
        is_supply=False,
        belongs_to_site=False,
        issuer_runs_it=True,
    ),
}
KINDS_OF_SITES = [kind for kind in Kind if KINDS[kind].belongs_to_site]
KINDS_WITHOUT_DEBT = [kind for kind in Kind if not KINDS[kind].carries_debt]


def facts_of(kind: str) -> KindFacts:
    """Raises ValueError for a kind that this release does not know."""
    return KINDS[Kind(kind)]
