from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from dppa.settlement.engine import settle
from dppa.settlement.parties import QuantityRule, Sale, Wire, WireSource, ZoneCustomer
from dppa.settlement.periods import Days, Month
from dppa.settlement.prices import SpotPrices
from dppa.settlement.results import Doubt
from dppa.settlement.rules import DRAFT_2025
from dppa.settlement.series import Quality
from tests.engine.one_day import DAY, DIFFERENCE, SITE, SUBTOTAL, contract, day, faults, rates, series, spot

COST = SUBTOTAL + DIFFERENCE
JUNE = Month(2026, 6)
# The day before the amendment, and its first.
TWO_DAYS = Days(date(2026, 6, 25), date(2026, 6, 27))


def tenant(code, meter, **changes):
    return ZoneCustomer(**{"code": code, "site": "S", "meter": meter, "fee": Decimal(10)} | changes)


TENANTS = (tenant("Z1", "A"), tenant("Z2", "B"), tenant("Z3", None))


def zone(a, b, **changes):
    return settle(day(**{"zone_customers": TENANTS, "A": a, "B": b} | changes))


@pytest.mark.parametrize(
    ("a", "b", "parts"),
    [(150, 75, [COST // 2, COST // 4]), (300, 100, [COST * 3 // 4, COST // 4]), (100, 100, [9_053_333, 9_053_334])],
    ids=["the retailer keeps the rest", "no more than its cost", "the parts add up"],
)
def test_a_zones_cost_is_shared_by_energy(a, b, parts):
    first, second, direct = zone(series(a), series(b)).zones
    assert [first.passed_on, second.passed_on, direct.passed_on] == [*parts, None]
    assert (first.fee, direct.fee, direct.total) == (a * 480, 144_000, 158_400)
    assert first.subtotal == parts[0] + a * 480
    assert first.total == first.subtotal + round(Decimal(first.subtotal) / 10)


def test_a_zone_passes_on_every_forward_difference():
    contracts = (contract(share_percent=Decimal(10)), contract("H", share_percent=Decimal(15)))
    assert zone(series(300), series(0), contracts=contracts).zones[0].passed_on == COST


def test_a_customer_that_drew_nothing_pays_nothing():
    idle = zone(series(0), series(300)).zones[0]
    assert (idle.passed_on, idle.vat) == (0, 0)


def test_a_site_that_is_no_zone_does_not_hide_the_next():
    sites = (replace(SITE, code="R", meters=("A",)), SITE)
    assert zone(series(300), series(0), sites=sites).zones[0].passed_on == COST


def test_a_zone_that_drew_nothing_passes_nothing_on():
    assert [one.passed_on for one in zone(series(0), series(0), L=series(0)).zones] == [0, 0, None]


@pytest.mark.parametrize(
    ("changes", "held"),
    [
        ({"A": series(100, {3: None})}, ["Z1"]),
        ({"L": series(300, {3: None})}, ["F", "S", "Z1", "Z2", "Z3"]),
        ({"contracts": (contract(quantity=QuantityRule.SCHEDULE),)}, ["F", "Z1", "Z2"]),
    ],
)
def test_what_holds_a_zones_customer(changes, held):
    result = zone(series(100), series(100), **changes)
    assert list(faults(result)) == held
    assert len(result.zones) == 3 - sum(party.startswith("Z") for party in held)


def test_a_customer_that_is_not_supplied_in_the_month_gets_nothing():
    gone = tenant("Z0", "X", days=Days(None, date(2025, 7, 1)))
    result = zone(series(100), series(100), zone_customers=(gone, tenant("Z1", "A")))
    assert ([one.code for one in result.zones], result.holds) == (["Z1"], ())


def test_a_part_of_the_retailers_bill_is_as_doubtful_as_that_bill():
    estimated = series(100, flagged=dict.fromkeys(range(3), Quality.ESTIMATED))
    changes = {
        "G": series(1000, flagged={9: Quality.ESTIMATED}),
        "prices": spot(series(1000, places=8, flagged={9: Quality.PROVISIONAL})),
    }
    assert [one.doubt for one in zone(estimated, series(100), **changes).zones] == [
        Doubt(estimated_intervals=3, provisional_intervals=1),
        Doubt(estimated_intervals=1, provisional_intervals=1),
        Doubt(),
    ]


def wire(*prices, **changes):
    usual = {"code": "W", "sale": Sale.SUPPLY, "meter": "W", "output_meter": None, "days": TWO_DAYS}
    limits = {"ceiling": Decimal(1100), "surplus_price": None}
    return Wire(**usual | limits | changes, prices=tuple(map(Decimal, prices)))


def surplus(**changes):
    return wire(**{"sale": Sale.SURPLUS_TO_EVN, "output_meter": "OUT", "surplus_price": Decimal(700)} | changes)


def june(level, changes=None, **more):
    return series(level, changes, count=26 * 48, month=JUNE, **more)


def wired(one, *, rules=None, **changes):
    nobody = {"plants": (), "sites": (), "contracts": (), "month": JUNE, "prices": SpotPrices.of({}, JUNE)}
    inputs = day(**nobody | {"wires": (one,), "W": june(10), "OUT": june(40)} | changes)
    return settle(inputs, rules=rules) if rules else settle(inputs)


def lines(result):
    return [(line.energy_wh // 1000, line.rate, line.at_ceiling) for line in result.wires[0].lines]


def test_a_customers_price_is_free_in_june_2026_but_an_earlier_run_keeps_its_ceiling():
    assert lines(wired(wire(1500, ceiling=None))) == [(960, 1500, False)]
    assert lines(wired(wire(1100), follows_amendment=False)) == [(960, 1100, False)]
    assert lines(wired(wire(1500), follows_amendment=False)) == [(480, 1100, True), (480, 1500, False)]
    assert lines(wired(wire(1500), rules=DRAFT_2025)) == [(960, 1500, False)]


def test_only_a_rooftops_surplus_to_a_zone_loses_its_ceiling():
    to_zone = {"sale": Sale.SURPLUS_TO_ZONE, "source": WireSource.ROOFTOP}
    assert lines(wired(wire(1500, **to_zone))) == [(480, 1100, True), (480, 1500, False)]
    assert lines(wired(wire(1500, **to_zone, ceiling=None, days=Days(date(2026, 6, 26), TWO_DAYS.end)))) == [
        (480, 1500, False)
    ]
    assert lines(wired(wire(1500, **to_zone | {"source": WireSource.GROUND_SOLAR}))) == [(960, 1100, True)]
    assert lines(wired(wire(1500, **to_zone), rules=DRAFT_2025)) == [(960, 1100, True)]


def test_a_ceiling_may_change_within_the_month():
    ceilings = ((Days(), Decimal(1100)), (Days(date(2026, 6, 26)), Decimal(1200)))
    one = wire(1500, sale=Sale.SURPLUS_TO_ZONE, ceilings=ceilings)
    assert lines(wired(one)) == [(480, 1100, True), (480, 1200, True)]
    assert faults(wired(replace(one, ceilings=ceilings[1:]))) == {"W": [("missing_ceiling", "2026", 0)]}


@pytest.mark.parametrize(
    ("first", "paid"), [(date(2026, 6, 26), [384, 960]), (date(2026, 6, 27), [768]), (None, [768])]
)
def test_an_earlier_contract_gets_the_higher_cap_only_as_agreed(first, paid):
    assert [kwh for kwh, *_ in lines(wired(surplus(higher_cap_from=first), W=june(40)))] == paid


def test_three_prices_follow_the_time_bands():
    [bill] = settle(day(wires=(wire(1000, 500, 1050, days=DAY),), W=series(10))).wires
    assert [(line.band, line.amount) for line in bill.lines] == [
        ("normal", 260_000),
        ("offpeak", 60_000),
        ("peak", 105_000),
    ]
    assert (bill.kind, bill.subtotal, bill.total, bill.unpaid_wh) == ("wire", 425_000, 467_500, 0)


def test_evn_pays_for_a_fifth_and_then_a_half_of_the_output():
    result = wired(surplus())
    assert lines(result) == [(384, 700, False), (480, 700, False)]
    assert (result.wires[0].kind, result.wires[0].unpaid_wh) == ("surplus", 96_000)
    assert wired(surplus(), OUT=june(40, {24 * 48: "40.004"})).wires[0].lines[0].energy_wh == 384_000
    assert (surplus().meters, wire(1000).meters) == (("W", "OUT"), ("W",))
    assert lines(wired(surplus(ceiling=Decimal(600)), W=june(40))) == [(384, 600, True), (960, 600, True)]


@pytest.mark.parametrize(
    ("one", "changes", "reason"),
    [
        (wire(1000), {"W": june(10, {24 * 48: None})}, ("missing_reading", "W", 1)),
        (wire(1000, sale=Sale.SURPLUS_TO_ZONE, ceiling=None), {}, ("missing_ceiling", "2026", 0)),
        (wire(1000), {"rates": rates(vat_percent=None)}, ("missing_rate", "vat_percent", 48)),
        (surplus(surplus_price=None), {}, ("missing_surplus_price", "2026", 0)),
        (surplus(), {"OUT": june(None)}, ("missing_reading", "OUT", 96)),
        (surplus(), {"W": june(40, {24 * 48: "40.001"})}, ("sold_over_output", "W", 0)),
    ],
)
def test_what_holds_a_wire(one, changes, reason):
    assert faults(wired(one, **changes)) == {"W": [reason]}


def test_surplus_counts_the_estimates_of_both_meters():
    sold, made = (june(level, flagged={n: Quality.ESTIMATED}) for level, n in ((10, 1160), (40, 1161)))
    [statement] = wired(surplus(), W=sold, OUT=made).wires
    assert (statement.doubt.estimated_intervals, statement.estimated_wh) == (2, 10_000)


def test_a_wire_of_another_month_is_left_out():
    result = wired(replace(wire(1000), days=DAY))
    assert (result.wires, result.holds) == ((), ())
