"""Caps, CAN, contract quantities, and plants' and buyers' settlement: worked examples, and seeded invariants."""

from dataclasses import replace
from fractions import Fraction as F
from random import Random

import pytest

from dppa.language.messages import InputError
from dppa.wholesale import buyers, caps, quantities
from dppa.wholesale.capacity import Candidate, best_new_entrant, capacity_prices, shortfall
from dppa.wholesale.dispatch import Order, energy_kwh, highest_mw, instructed_path
from dppa.wholesale.market import Market
from dppa.wholesale.plants import Clearing, Quantities, Running, adjusted, settle_plant

HOURLY = Market(60, 5)
CLEARING = Clearing(smp=F(1500), can=F(200), cap=F(1500), lowest_bid=F(1), dearest_paid=F(1600))
PATH = instructed_path(F(180), [Order(F(25), F(200), F(2))], 60)
UNIT = Running(
    installed_mw=F(200),
    is_thermal=True,
    kqd=F("0.95"),
    bid=[(F(150), F(1000)), (F(200), F(1600))],
    scheduled_mw=F(180),
    metered=F(190_000),
    instructed=energy_kwh(PATH, 0, 60),
    instructed_or_scheduled=energy_kwh(PATH, 0, 60, at_least_mw=F(180)),
    highest_mw=highest_mw(PATH, 0, 60),
)


def exact(*values):
    return [F(value) for value in values]


def settled(unit, contract_kwh):
    [found], paid = settle_plant([unit], CLEARING, HOURLY, contract_kwh=F(contract_kwh), contract_price=F(1400))
    return found, paid


def test_caps():
    price = caps.fuel_price([(F(2), F(400)), (F(10), F(5))], F(150))
    factors = [caps.load_factor(F(kwh), F(1), F(100)) for kwh in (25_000, 59_999, 60_000)]
    assert [caps.thermal_cap(price, factor, monthly=False) for factor in factors] == [1200, 1050, 1000]
    assert caps.thermal_cap(price, factors[-1], monthly=True) == 1050
    thermal = exact(1000, 1400)
    assert [caps.hydro_cap(F(days), F(500), F(1500), thermal) for days in (7, 8)] == [1800, 1200]
    assert (caps.special_hydro_cap(F(500), F(4000)), caps.highest_market_cap(thermal)) == (4800, 1610)


@pytest.mark.parametrize("market", [HOURLY, Market()])
def test_the_worked_capacity_price(market):
    output, forecast = exact(100_000, 100_000, 50_000, 50_000), exact(1200, 1400, 900, 1000)
    cheap = Candidate(name="A", fixed_price=F(500), variable_price=F(1000), pricing_kwh=F(270_000), output_kwh=output)
    entrant = best_new_entrant([replace(cheap, variable_price=F(1001)), cheap])
    assert (entrant.price, shortfall(entrant, forecast)) == (1450, 80_000_000)
    loads = [exact(20_000, 30_000), exact(15_000, 20_000)]
    assert capacity_prices(entrant, forecast, loads, market) == [256, 384, F(1280, 7), F(5120, 21)]
    with pytest.raises(InputError, match="negative"):
        capacity_prices(entrant, exact(2000, 2000, 2000, 2000), loads, market)


def test_contract_quantities():
    bounds = F("0.9"), F("1.1")
    assert [quantities.yearly(F(planned), F(100), bounds, F("0.8")) for planned in (50, 95, 200)] == [72, 76, 88]
    assert quantities.spread(F(10), exact(0, 0)) == [0, 0]
    assert quantities.whole_parts(quantities.spread(F(10), exact(1, 1, 1))) == [3, 3, 4]
    assert quantities.limited(exact(0, 2, 18, 30, 70), exact(*[50] * 5), F(10)) == exact(0, 10, "22.5", "37.5", 50)
    assert quantities.moved(exact(5, 5, 5), F(2), 0, 2) == [3, 5, 7]
    assert quantities.cut_to(exact(5, 5, 5), [None, F(3), F(9)]) == [5, 3, 5]
    assert [quantities.excused_by_failure(n, 30) for n in (143, 144)] == [False, True]
    assert quantities.run_of_river(F("0.8"), F(110), F(10)) == 80


@pytest.mark.parametrize("seed", range(60))
def test_limits_keep_the_months_total_wherever_it_fits(seed):
    random = Random(seed)
    given, most = ([F(random.randint(low, high)) for _ in range(8)] for low, high in ((0, 60), (20, 50)))
    running = [limit for quantity, limit in zip(given, most, strict=True) if quantity]
    if not 20 * len(running) <= sum(given) <= sum(running):
        with pytest.raises(InputError):
            quantities.limited(given, most, F(20))
        return
    found = quantities.limited(given, most, F(20))
    assert sum(found) == sum(given)
    assert all(20 <= now <= limit if before else not now for now, before, limit in zip(found, given, most, strict=True))


def test_a_ramp_runs_on_into_the_next_interval_until_a_new_order():
    path = instructed_path(F(0), [Order(F(0), F(120), F(1)), Order(F(90), F(30), F(2))], 120)
    assert [energy_kwh(path, start, start + 60) for start in (0, 60)] == [30_000, 67_500]
    assert energy_kwh(path, 0, 60, at_least_mw=F(30)) == 37_500


@pytest.mark.parametrize(
    ("contract", "expected"),
    [
        (140_000, (142_500, 28_500, 9_500, 274_559_500, -42_000_000)),
        (150_000, (150_000, 28_500, 2_000, 273_809_500, -45_000_000)),
        (160_000, (160_000, 20_500, 0, 272_809_500, -48_000_000)),
        (185_000, (180_500, 0, 0, 270_759_500, -55_500_000)),
    ],
)
def test_the_worked_plant(contract, expected):
    found, paid = settled(UNIT, contract)
    assert (found.at_smp, found.as_bid, found.constrained_on, paid.energy, paid.difference) == expected
    assert (UNIT.instructed, found.deviation, paid.deviation, paid.capacity) == (190_000, 9_500, 9_500, 38_000_000)


def test_the_worked_plant_under_its_orders():
    found, paid = settled(replace(UNIT, metered=F(161_500), reserve_kwh=F(40_000)), 150_000)
    assert (found.deviation, found.as_bid, found.constrained_on) == (-19_000, 11_500, 0)
    assert (paid.deviation, paid.energy, paid.reserve) == (-1_900_000, 241_500_000, 200 * 28_500)
    assert settled(replace(UNIT, on_agc=True), 0)[0].deviation == 0
    assert settled(replace(UNIT, metered=F(-5)), 0)[1].energy == 0


@pytest.mark.parametrize("seed", range(60))
def test_the_adjustment_moves_energy_and_loses_none(seed):
    random = Random(seed)
    units = [Quantities(F(0), *(F(random.choice([0, 0, 7, 40, 90])) for _ in range(3))) for _ in range(3)]
    contract = F(random.randint(0, 300))
    found = adjusted(units, contract)
    assert [unit.accepted for unit in found] == [unit.accepted for unit in units]
    assert min(part for unit in found for part in (unit.at_smp, unit.as_bid, unit.constrained_on)) >= 0
    assert sum(unit.at_smp for unit in found) >= min(contract, sum(unit.accepted for unit in units))


def test_the_worked_buyers():
    energies, cfmp = [exact(600_000), exact(400_000)], exact(1734)
    first = [buyers.from_allocated_plants(buyers.allocated_ratio(F(1), F(10)), energy, cfmp) for energy in energies]
    second = buyers.from_direct_plant(exact(204_000), F(348_800_000), energies, exact("1.02"), cfmp)
    assert [(one.kwh, one.uplift, one.total) for one in second] == [
        ([120_000], 10, 209_280_000),
        ([80_000], 10, 139_520_000),
    ]
    assert [one.total + two.total for one, two in zip(first, second, strict=True)] == [313_320_000, 208_880_000]


@pytest.mark.parametrize("seed", range(10))
def test_buyers_together_pay_a_direct_plant_what_it_is_owed(seed):
    random = Random(seed)
    metered, k, cfmp, *energies = ([F(random.randint(1, 999), 7) for _ in range(5)] for _ in range(6))
    assert sum(one.total for one in buyers.from_direct_plant(metered, F(12_345), energies, k, cfmp)) == 12_345
