"""Missing is never zero, and a total remembers what in it may still change."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import pytest

from dppa.settlement.engine import settle
from dppa.settlement.parties import QuantityRule, Suspension
from dppa.settlement.periods import Days
from dppa.settlement.rates import Band, Rate, RateName
from dppa.settlement.results import Component, Doubt
from dppa.settlement.rules import KWH
from dppa.settlement.series import Quality
from tests.engine.one_day import DIFFERENCE, PLANT, SITE, SOURCE, SUBTOTAL, contract, day, faults, rates, series, spot

WITH_SITE = [("site_held", "S", 0)]
GAP = {3: None}
REACTIVE_SITE = (replace(SITE, buys_reactive=True),)
WHOLE_MONTH = {
    "plants": (replace(PLANT, days=Days()),),
    "sites": (replace(SITE, days=Days()),),
    "prices": spot(count=1488),
    "G": series(1000, count=1488),
}


def test_the_day_in_round_numbers():
    result = settle(day())
    [bill], [forward], [plant] = result.bills, result.forwards, result.plants
    assert (bill.subtotal, bill.vat, bill.total, bill.retail_subtotal) == (SUBTOTAL, 2_524_000, 27_764_000, 28_200_000)
    assert (bill.delivered_wh, bill.retail_wh, bill.matched_percent) == (9_600_000, 4_800_000, Decimal("66.7"))
    assert bill.lines[0].rate == 1250
    assert (forward.total, forward.average_contract_price, forward.average_spot_price) == (DIFFERENCE, 1200, 1000)
    assert (plant.total, plant.average_price, plant.suspended_wh) == (48_000_000, 1000, 0)
    assert (bill.doubt, forward.doubt, plant.doubt, result.warnings) == (Doubt(), Doubt(), Doubt(), ())
    assert settle(day(), plants=False).plants == ()


@pytest.mark.parametrize(
    ("changes", "reasons"),
    [
        ({"L": series(300, GAP)}, [("missing_reading", "L", 1)]),
        ({"L": series(300, {3: "-0.001"})}, [("negative_reading", "L", 1)]),
        ({"L": series(300, {3: "100000000.001"})}, [("beyond_limit", "S", 1)]),
        (WHOLE_MONTH | {"L": series(300, {3: "100000000.001"}, count=1488)}, [("beyond_limit", "S", 1)]),
        (WHOLE_MONTH | {"L": series(300, GAP, count=1488)}, [("missing_reading", "L", 1)]),
        ({"prices": spot(k=series(1, GAP, places=6))}, [("missing_price", "k, CFMP", 1)]),
        ({"prices": spot(cfmp=series(1000, GAP, places=8))}, [("missing_price", "k, CFMP", 1)]),
        *(({"rates": rates(**{name: None})}, [("missing_rate", name, 48)]) for name in ("kpp_mv", "service", "offset")),
        ({"rates": rates(retail_peak=None)}, [("missing_rate", "retail_peak", 48)]),
        ({"rates": rates(vat_percent=None)}, [("missing_rate", "vat_percent", 48)]),
        (WHOLE_MONTH | {"L": series(1, count=1488), "rates": rates(offset=None)}, [("missing_rate", "offset", 1488)]),
        ({"sites": REACTIVE_SITE, "reactive": {"L": series(100, {3: None, 4: -1})}}, [("missing_reactive", "L", 2)]),
    ],
)
def test_what_holds_a_site(changes, reasons):
    result = settle(day(**changes))
    assert faults(result) == {"F": WITH_SITE, "S": reasons}
    assert (result.bills, result.forwards, [hold.party for hold in result.held]) == ((), (), ["S"])


@pytest.mark.parametrize("base", [{}, WHOLE_MONTH | {"L": series(300, count=1488)}], ids=["a day", "a month"])
def test_a_plants_gap_or_a_missing_price_holds_it_and_its_buyers(base):
    count = 1488 if base else 48
    no_output = faults(settle(day(**base | {"G": series(1000, GAP, count=count)})))
    assert no_output == {"F": WITH_SITE, "P": [("missing_reading", "G", 1)], "S": [("plant_reading", "P", 1)]}
    no_price = faults(settle(day(**base | {"prices": spot(series(1000, GAP, places=8, count=count), count=count)})))
    assert no_price == {"F": WITH_SITE, "P": [("missing_price", "FMP", 1)], "S": [("missing_price", "FMP", 1)]}


def test_a_held_site_holds_neither_the_next_site_nor_its_contract():
    sites = (SITE, replace(SITE, code="T", meters=("M",)))
    contracts = (contract(), replace(contract("H"), site="T"))
    result = settle(day(sites=sites, contracts=contracts, L=series(300, GAP), M=series(300)))
    assert list(faults(result)) == ["F", "S"]
    assert (result.bills[0].subtotal, result.forwards[0].difference) == (SUBTOTAL, DIFFERENCE)


def test_a_register_does_not_release_a_held_site():
    registers = {"L": dict.fromkeys(Band, 0)}
    assert faults(settle(day(L=series(300, GAP), registers=registers)))["S"] == [("missing_reading", "L", 1)]


def test_the_largest_reading_is_allowed():
    assert settle(day(L=series(300, {3: 100_000_000}))).holds == ()


def test_with_no_live_contract_a_site_needs_only_retail_prices():
    result = settle(day(contracts=(), G=series(None), prices=spot(count=0), rates=rates(kpp_mv=None, service=None)))
    assert [bill.subtotal for bill in result.bills] == [28_200_000]


def test_a_sunday_needs_no_peak_price():
    sunday = replace(SITE, days=Days(date(2025, 7, 6), date(2025, 7, 7)))
    result = settle(day(sites=(sunday,), L=series(1, count=288), rates=rates(retail_peak=None)))
    assert [bill.subtotal for bill in result.bills] == [36 * 2000 + 12 * 1000]


@pytest.mark.parametrize(
    ("terms", "changes", "fault"),
    [
        ({"quantity": QuantityRule.SCHEDULE}, {"scheduled_wh": {"F": series(5, GAP)}}, ("missing_quantity", "F", 1)),
        ({"quantity": QuantityRule.FIXED}, {}, ("missing_quantity", "F", 48)),
        ({"price": None}, {"scheduled_prices": {"F": series(9, GAP, places=8)}}, ("missing_contract_price", "F", 1)),
    ],
)
def test_what_holds_a_forward_contract_alone(terms, changes, fault):
    result = settle(day(contracts=(contract(**terms), contract("H")), **changes))
    assert (faults(result), len(result.bills), len(result.forwards)) == ({"F": [fault]}, 1, 1)


def test_vat_is_that_of_the_last_day_billed_and_on_a_difference_only_by_agreement():
    later = Rate(name=RateName.VAT_PERCENT, value=Decimal(20), source=SOURCE, days=Days(date(2025, 7, 2)))
    result = settle(day(rates=(*rates(), later), contracts=(contract(vat=True),)))
    assert (result.bills[0].vat, result.forwards[0].vat, result.forwards[0].total) == (2_524_000, 192_000, 2_112_000)
    assert (result.forwards[0].vat_percent, settle(day()).forwards[0].vat_percent) == (10, None)


def test_the_last_periods_terms_decide_a_months_vat():
    change = date(2025, 7, 16)
    periods = contract(days=Days(change), vat=True).periods + contract(days=Days(None, change)).periods
    inputs = day(**WHOLE_MONTH, L=series(300, count=1488), contracts=(replace(contract(), periods=periods),))
    assert settle(inputs).forwards[0].vat == 31 * 192_000


@pytest.mark.parametrize(
    ("rule", "counted"), [("matched", 3), ("delivered", 2), ("generated", 2), ("fixed", 0), ("schedule", 0)]
)
def test_each_total_counts_the_estimates_that_it_rests_on(rule, counted):
    estimate = Quality.ESTIMATED
    result = settle(
        day(
            L=series(300, count=96, flagged={0: estimate, 1: estimate, 50: estimate}),
            G=series(1000, flagged={1: estimate, 2: estimate}),
            contracts=(contract(quantity=QuantityRule(rule), fixed_kwh=Decimal(1)),),
            scheduled_wh={"F": series(1)},
        )
    )
    [bill], [forward], [plant] = result.bills, result.forwards, result.plants
    assert (bill.doubt.estimated_intervals, bill.estimated_wh) == (3, 600_000)
    assert (plant.doubt.estimated_intervals, plant.estimated_wh) == (2, 2_000_000)
    assert forward.doubt.estimated_intervals == counted


def test_a_contract_does_not_count_estimates_from_before_it_began():
    output = series(1000, count=1488, flagged=dict.fromkeys((0, 1, 48), Quality.ESTIMATED))
    terms = contract(quantity=QuantityRule.GENERATED, days=Days(date(2025, 7, 2)))
    inputs = day(**WHOLE_MONTH | {"G": output}, L=series(300, count=1488), contracts=(terms,))
    assert settle(inputs).forwards[0].doubt.estimated_intervals == 1


def test_an_estimate_in_a_whole_month_is_counted_too():
    load = series(300, count=1488, flagged={9: Quality.ESTIMATED})
    assert settle(day(**WHOLE_MONTH, L=load)).bills[0].estimated_wh == 300_000
    assert settle(day(**WHOLE_MONTH, L=series("300.4", count=1488)), rounding=KWH).bills[0].consumed_wh == 446_400_000


def test_a_whole_month_adds_up_every_meter_and_only_the_days_supplied():
    meters = {"L": series(300, count=1488), "M": series(1, count=1488)}
    [whole] = settle(day(**WHOLE_MONTH, **meters)).bills
    two_meters = {"sites": (replace(SITE, days=Days(), meters=("L", "M")),)}
    [both] = settle(day(**WHOLE_MONTH | two_meters, **meters)).bills
    [one_day] = settle(day(**WHOLE_MONTH | {"sites": (SITE,)}, **meters)).bills
    assert [bill.consumed_wh for bill in (whole, both, one_day)] == [1488 * 300_000, 1488 * 301_000, 48 * 300_000]
    assert whole.estimated_wh == 0


@pytest.mark.parametrize("parties", ["S", "P", "SP"])
def test_a_suspension_counts_in_a_whole_month(parties):
    suspensions = tuple(Suspension(party, None, datetime(2025, 7, 2)) for party in parties)
    [bill] = settle(day(**WHOLE_MONTH, L=series(300, count=1488), suspensions=suspensions)).bills
    assert bill.matched_wh == 30 * 48 * 200_000


def test_doubts_during_a_suspension_do_not_count():
    marked = dict.fromkeys((0, 1, 2), Quality.PROVISIONAL)
    result = settle(
        day(
            prices=spot(series(1000, places=8, flagged=marked)),
            G=series(1000, flagged={0: Quality.ESTIMATED}),
            suspensions=(Suspension("P", None, datetime(2025, 7, 1, 0, 30)),),
        )
    )
    assert [result.bills[0].doubt, result.forwards[0].doubt] == [Doubt(provisional_intervals=2)] * 2
    assert (result.plants[0].doubt.provisional_intervals, result.plants[0].suspended_wh) == (2, 1_000_000)


def test_warnings_begin_just_past_their_limits():
    output = series(1000, {0: 0, 1: "-0.001", 2: 15_000, 3: "15000.001"})
    cfmp = series(1000, {4: "1000.1", 5: "1000.10000001", 6: "999.89999999"}, places=8)
    warnings = settle(day(G=output, prices=spot(cfmp=cfmp))).warnings
    assert [(one.fault, f"{one.spans[0].start:%H:%M}", one.spans[0].intervals) for one in warnings] == [
        ("inconsistent_cfmp", "02:30", 2),
        ("over_capacity", "01:30", 1),
        ("own_use", "00:30", 1),
    ]


def test_the_register_difference_and_reactive_power_count_at_retail_too():
    registers = {"L": {Band.NORMAL: 7_810_000, Band.OFFPEAK: 3_599_000, Band.PEAK: 3_000_000}}
    [bill] = settle(day(sites=REACTIVE_SITE, registers=registers, reactive={"L": series(225)})).bills
    # 10 kWh more at 2,000 and 1 less at 1,000. cos φ is 0.8, which adds 12.5%.
    assert (bill.amount_of(Component.REGISTER), bill.amount_of(Component.REACTIVE)) == (19_000, 3_157_375)
    assert bill.retail_subtotal == (28_200_000 + 19_000) * 9 // 8
    assert (bill.lines[-1].energy_wh, bill.lines[-1].power_factor) == (0, Decimal("0.8"))


def test_a_register_difference_is_at_the_price_of_the_last_day_billed():
    later = Rate(name=RateName.RETAIL_NORMAL, value=Decimal(2500), source=SOURCE, days=Days(date(2025, 7, 2)))
    two_days = replace(SITE, days=Days(date(2025, 7, 1), date(2025, 7, 3)))
    registers = {"L": {Band.NORMAL: 53_000, Band.OFFPEAK: 24_000, Band.PEAK: 20_000}}  # 1 kWh over, in normal hours
    inputs = day(sites=(two_days,), contracts=(), L=series(1, count=96), rates=(*rates(), later), registers=registers)
    assert settle(inputs).bills[0].amount_of(Component.REGISTER) == 2500


@pytest.mark.parametrize(
    "changes",
    [
        {"reactive": {"L": series(225)}, "registers": {"other": {}}},
        {"sites": REACTIVE_SITE},
        {"sites": REACTIVE_SITE, "reactive": {"L": series(None, {50: 225})}},
        {"sites": REACTIVE_SITE, "reactive": {"L": series(225)}, "L": series(0)},
    ],
    ids=["not bought", "not metered", "metered on other days", "no load"],
)
def test_where_there_is_no_line_for_reactive_power(changes):
    [bill] = settle(day(**changes)).bills
    assert Component.REACTIVE not in [line.component for line in bill.lines]


def test_a_register_needs_the_price_of_each_band():
    sunday = replace(SITE, days=Days(date(2025, 7, 6), date(2025, 7, 7)))
    changes = {"L": series(1, count=288), "rates": rates(retail_peak=None), "registers": {"L": dict.fromkeys(Band, 0)}}
    assert faults(settle(day(sites=(sunday,), **changes))) == {"S": [("missing_rate", "retail_peak", 48)]}
