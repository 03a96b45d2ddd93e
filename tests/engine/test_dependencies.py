"""A change makes stale exactly the documents that rest on it."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import pytest

from dppa.settlement.dependencies import Dependencies
from dppa.settlement.detail import bill_detail, forward_detail, spot_detail
from dppa.settlement.narrowing import narrowed, with_terms
from dppa.settlement.parties import Sale, Suspension, Wire, ZoneCustomer
from dppa.settlement.periods import Days
from dppa.settlement.rates import Band
from dppa.settlement.results import Kind
from dppa.settlement.rules import DECREE_57, WH
from dppa.settlement.series import Quality
from dppa.settlement.shares import overallocations
from tests.engine.one_day import DAY, PLANT, SITE, contract, day, rates, series, spot, where

TENANT = ZoneCustomer(code="Z", site="S", meter="A", fee=Decimal(10))
WIRE = Wire(
    code="W", sale=Sale.SUPPLY, meter="W", output_meter=None, prices=(Decimal(1),), ceiling=None, surplus_price=None
)
OTHER_SITE = replace(SITE, code="T", meters=("M",))
OTHERS = replace(contract("X"), site="T")
BASE = {
    "sites": (SITE, OTHER_SITE),
    "contracts": (contract(), contract("H"), OTHERS),
    "zone_customers": (TENANT,),
    "wires": (WIRE,),
}
DOCUMENTS = {"S": Kind.BILL, "P": Kind.SPOT, "F": Kind.FORWARD, "Z": Kind.ZONE, "W": Kind.WIRE}
AUGUST = date(2025, 8, 1)


def with_first(first):
    return {"contracts": (first, contract("H"), OTHERS)}


@pytest.mark.parametrize(
    ("changes", "cause", "stale"),
    [
        ({}, "", ""),
        ({"L": series(301)}, "readings", "SFZ"),
        ({"L": series(300, flagged={0: Quality.ESTIMATED})}, "readings", "SFZ"),
        ({"reactive": {"L": series(1)}}, "readings", "SFZ"),
        ({"registers": {"L": dict.fromkeys(Band, 1)}}, "readings", "SFZ"),
        ({"A": series(1)}, "readings", "Z"),
        ({"W": series(1)}, "readings", "W"),
        ({"M": series(1)}, "", ""),
        ({"G": series(999)}, "output", "SPFZ"),
        ({"prices": spot(series(999, places=8))}, "prices", "SPFZ"),
        ({"prices": spot(k=series(2, places=6))}, "prices", "SFZ"),
        ({"rates": rates(service=1)}, "rates", "SFZ"),
        ({"rates": rates(vat_percent=8)}, "rates", "SFZW"),
        ({"rates": (*rates(), replace(rates()[0], site="T"))}, "", ""),
        ({"wires": (replace(WIRE, ceiling=Decimal(5)),)}, "rates", "W"),
        ({"wires": (replace(WIRE, days=DAY),)}, "terms", "W"),
        ({"wires": ()}, "terms", "W"),
        ({"sites": (replace(SITE, voltage_kv=Decimal(35)), OTHER_SITE)}, "terms", "SFZ"),
        ({"plants": (replace(PLANT, days=Days()),)}, "terms", "SPFZ"),
        ({"suspensions": (Suspension("S", None, datetime(2025, 7, 1, 1)),)}, "terms", "SFZ"),
        (with_first(contract(share_percent=Decimal(9))), "terms", "SFZ"),
        (with_first(contract(price=Decimal(9))), "terms", "FZ"),
        (with_first(contract(days=Days(None, AUGUST))), "", ""),
        ({"contracts": (contract(), contract("H", price=Decimal(9)), OTHERS)}, "terms", "Z"),
        ({"contracts": (*BASE["contracts"], contract("LATER", days=Days(AUGUST)))}, "", ""),
        ({"scheduled_wh": {"F": series(1)}}, "terms", "FZ"),
        ({"scheduled_prices": {"H": series(1)}}, "terms", "Z"),
        ({"zone_customers": (replace(TENANT, fee=Decimal(11)),)}, "terms", "Z"),
        ({"zone_customers": (TENANT, replace(TENANT, code="Y", site="T"))}, "", ""),
        ({"zone_customers": ()}, "terms", "Z"),
    ],
)
def test_which_documents_a_change_touches(changes, cause, stale):
    before, after = Dependencies(day(**BASE)), Dependencies(day(**BASE | changes))
    expected = {party: [cause] if party in stale else [] for party in DOCUMENTS}
    for one, other in ((after, before), (before, after)):
        assert {party: one.changes(other, kind, party) for party, kind in DOCUMENTS.items()} == expected


@pytest.mark.parametrize("kind", Kind)
def test_a_party_that_is_in_neither_month_has_no_change(kind):
    assert Dependencies(day(**BASE)).changes(Dependencies(day(L=series(1))), kind, "nobody") == []


def test_narrowing_keeps_all_that_a_site_depends_on_and_no_other_sites_affairs():
    stops = tuple(Suspension(party, None, None) for party in ("market", "S", "P", "T", "Q"))
    own_rate, their_rate = (replace(rates()[0], site=code) for code in "ST")
    whole = with_terms(
        day(**BASE),
        plants=(PLANT, replace(PLANT, code="Q")),
        suspensions=stops,
        rates=(*rates(), own_rate, their_rate),
        zone_customers=(TENANT, replace(TENANT, site="T")),
    ).terms
    terms = narrowed(whole, sites=["S"])
    assert (terms.plants, terms.sites, terms.contracts) == ((PLANT,), (SITE,), BASE["contracts"][:2])
    assert (terms.suspensions, terms.rates, terms.zone_customers) == (stops[:3], (*rates(), own_rate), (TENANT,))
    assert (terms.codes, terms.meters) == ({"P", "S", "W"}, {"G", "L", "W", "A"})
    assert narrowed(whole, plants=["Q"]).suspensions == (stops[0], stops[4])


def test_the_half_hours_behind_a_statement_are_its_own():
    contracts = (contract("H", share_percent=Decimal(50), price=Decimal(900)), contract(), OTHERS)
    inputs = day(**BASE | {"contracts": contracts, "plants": (replace(PLANT, code="Q", meters=("X",)), PLANT)})
    flows, _ = bill_detail(inputs, "S", DECREE_57, WH)
    assert (flows.available_wh[0, 0], flows.matched_wh[0, 0]) == (600_000, 300_000)
    agreed = forward_detail(inputs, "S", "H", WH)
    assert (where(agreed.where), agreed.wh[0], agreed.prices[0]) == (list(range(48)), 200_000, 900 * 10**8)
    assert spot_detail(inputs, "P", WH).wh[0] == 1_000_000


def excesses(*shares, site_days=None):
    contracts = [contract(f"F{n}", share_percent=Decimal(share), days=days) for n, (share, days) in enumerate(shares)]
    parties = {"plants": (replace(PLANT, days=Days()),), "sites": (replace(SITE, days=site_days or Days()),)}
    return [(one.days, one.percent) for one in overallocations(day(**parties, contracts=tuple(contracts)).terms)]


def test_shares_may_total_100_percent_on_any_day_and_no_more():
    before, after = Days(None, AUGUST), Days(AUGUST)
    assert excesses((60, Days()), (40, Days())) == excesses((60, before), (60, after)) == []
    assert excesses((60, Days()), ("40.0001", after)) == [(after, Decimal("100.0001"))]
    assert excesses((60, Days()), (60, before)) == [(before, 120)]
    assert excesses((60, Days()), (60, before), site_days=after) == []
