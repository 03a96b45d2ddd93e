"""The network fee on the price gap, and allocations to tenants, on the one Tuesday of `one_day`."""

from dataclasses import replace
from decimal import Decimal

import pytest

from dppa.market.published import published_rates
from dppa.settlement.engine import settle
from dppa.settlement.parties import Allotment, PriceGap, Purpose, QuantityRule, Tariffed, ZoneCustomer, ZoneWire
from dppa.settlement.periods import Days
from tests.engine.one_day import DAY, DIFFERENCE, SITE, SUBTOTAL, contract, day, faults, rates, series

FACTORY = Tariffed(purpose=Purpose.MANUFACTURING, voltage_kv=Decimal(22))
RETAILER = Tariffed(purpose=Purpose.ZONE_RETAILER, voltage_kv=Decimal(22))
WIRE = ZoneWire(code="W", meter="W", days=DAY)
NO_RETAIL = rates(retail_normal=None, retail_offpeak=None, retail_peak=None)
PUBLISHED = (*published_rates(), *NO_RETAIL)


def customer(**changes):
    return ZoneCustomer(**{"code": "Z", "site": "S", "meter": "A", "fee": Decimal(0)} | changes)


def tenant(code, meter, percent, **changes):
    allotments = (Allotment(Decimal(percent), Days()),)
    return customer(code=code, meter=meter, is_tenant=True, allotments=allotments, **changes)


@pytest.mark.parametrize(
    ("one", "purpose", "kwh"),
    [
        (customer(gap=PriceGap(customer=FACTORY, retailer=None)), Purpose.ZONE_RETAILER, 100),
        (customer(meter=None, gap=PriceGap(customer=None, retailer=RETAILER)), Purpose.MANUFACTURING, 300),
        (
            customer(site="", meter=None, wire=WIRE, gap=PriceGap(customer=FACTORY, retailer=RETAILER)),
            Purpose.MANUFACTURING,
            10,
        ),
    ],
)
def test_the_gap_at_22_kv_has_a_line_for_each_band(one, purpose, kwh):
    site = replace(SITE, purpose=purpose)
    [statement] = settle(day(zone_customers=(one,), sites=(site,), rates=PUBLISHED, A=series(100), W=series(10))).zones
    assert [(line.band, line.rate, line.amount) for line in statement.gap_lines] == [
        ("normal", 33, 26 * kwh * 33),
        ("offpeak", 22, 12 * kwh * 22),
        ("peak", 64, 10 * kwh * 64),
    ]
    assert (statement.fee, statement.vat_percent) == (1762 * kwh, 10)


def test_a_missing_tariff_holds_that_statement_alone():
    unclassed = replace(RETAILER, voltage_kv=Decimal(110))
    result = settle(
        day(zone_customers=(customer(meter=None, gap=PriceGap(customer=None, retailer=unclassed)),), rates=PUBLISHED)
    )
    assert (list(faults(result)), faults(result)["Z"][0], len(result.bills)) == (
        ["Z"],
        ("missing_wholesale", "retail_normal", 48),
        1,
    )


@pytest.mark.parametrize(
    ("quantity", "load", "allocated_wh"),
    [
        ({}, 300, 66_666),  # a third of the 200 matched kWh, cut down
        ({"quantity": QuantityRule.FIXED, "fixed_kwh": Decimal(90)}, 300, 29_999),  # of Qc, which is smaller
        ({"quantity": QuantityRule.FIXED, "fixed_kwh": Decimal(900)}, 300, 66_666),
        ({}, 50, 50_000),  # at most its own load
    ],
)
def test_a_tenant_gets_its_part_of_the_pool_and_pays_nothing(quantity, load, allocated_wh):
    inputs = day(zone_customers=(tenant("Z", "A", "33.3333"),), contracts=(contract(**quantity),), A=series(load))
    [statement] = settle(inputs).zones
    assert (statement.allocated_wh, statement.passed_on, statement.total) == (48 * allocated_wh, None, 0)


def test_a_tenant_takes_no_part_of_the_cost_from_those_who_authorise():
    both = (customer(), tenant("Z2", "B", 50))
    first, _ = settle(day(zone_customers=both, A=series(150), B=series(300))).zones
    assert first.passed_on == (SUBTOTAL + DIFFERENCE) // 2


def test_on_a_wire_the_pool_is_its_energy():
    on_wire = (tenant("Z", "A", 50, site="", wire=WIRE), tenant("Z2", "B", 50, wire=WIRE))
    zones = settle(day(zone_customers=on_wire, A=series(300), B=series(300), W=series(10))).zones
    assert {one.code: one.allocated_wh for one in zones} == {"Z": 48 * 5000, "Z2": 48 * 105_000}
    gappy = settle(day(zone_customers=on_wire[:1], A=series(300), W=series(10, {3: None})))
    assert faults(gappy) == {"Z": [("missing_reading", "W", 1)]}
