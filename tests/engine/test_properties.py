from dataclasses import replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from dppa.settlement import engine
from dppa.settlement.engine import settle
from dppa.settlement.exact import multiply_divide, sum_products
from dppa.settlement.flows import trace_flows
from dppa.settlement.parties import QuantityRule
from dppa.settlement.plants import plant_output
from dppa.settlement.results import Component
from dppa.settlement.rules import ROUNDINGS, RULES, WH
from dppa.settlement.site_rates import site_rates
from tests.engine.random_months import RandomMonth
from tests.reference import Reference, nearest


def kwh(wh):
    return Fraction(wh, 1000)


@pytest.mark.parametrize("seed", range(80))
def test_the_engine_equals_the_plain_reference(seed):
    rules, rounding = Random(seed).choice(list(RULES)), "kwh" if seed % 5 == 0 else "wh"
    month = RandomMonth(seed)
    inputs = month.inputs()
    reference = Reference(
        inputs, prices=month.prices, losses_on_charges=rules == "draft-2025", whole_kwh=rounding == "kwh"
    )
    result = settle(inputs, rules=RULES[rules], rounding=ROUNDINGS[rounding])
    assert {
        "bills": {
            b.site: (kwh(b.consumed_wh), kwh(b.matched_wh), *map(b.amount_of, list(Component)[:4]), b.vat)
            for b in result.bills
        },
        "plants": {p.plant: (kwh(p.generated_wh), p.revenue) for p in result.plants},
        "forwards": {f.contract: (kwh(f.quantity_wh), f.difference) for f in result.forwards},
        "held": {hold.party for hold in result.held},
    } == reference.settle()


@pytest.mark.parametrize("seed", range(100, 160, 2))
def test_energy_and_lines_add_up(seed):
    bills = settle(RandomMonth(seed).inputs()).bills
    assert len(bills) == 3
    for bill in bills:
        energy = {c: sum(line.energy_wh for line in bill.lines if line.component is c) for c in Component}
        assert energy[Component.C_DN] == energy[Component.C_DPPA] == energy[Component.C_CL] == bill.matched_wh
        assert bill.matched_wh + energy[Component.C_BL] == bill.consumed_wh
        assert bill.total == sum(line.amount for line in bill.lines) + bill.vat
        for line in bill.lines:
            if line.component is not Component.C_DN:
                assert line.amount == nearest(kwh(line.energy_wh) * Fraction(line.rate))


@pytest.mark.parametrize("seed", range(200, 240, 2))
def test_no_plant_is_over_allocated_in_any_half_hour(seed):
    inputs = RandomMonth(seed).inputs()
    terms = inputs.terms
    outputs = {plant.code: plant_output(plant, inputs, WH) for plant in terms.plants}
    drawn = dict.fromkeys(outputs, 0)
    for site in terms.sites:
        rates = site_rates(site, inputs.month, terms.rates, terms.hours)
        contracts = {site.code: [contract for contract in terms.contracts if contract.site == site.code]}
        flows = trace_flows([site], contracts=contracts, outputs=outputs, rates=rates, inputs=inputs, rounding=WH)
        for link, delivered in zip(flows.links, flows.delivered_wh, strict=True):
            drawn[link.contract.plant] += delivered.astype(object) * inputs.prices.k.filled(1) * rates.kpp
    for code, output in outputs.items():
        assert (drawn[code] <= output.wh.astype(object) * 10**12).all()


@pytest.mark.parametrize("seed", range(300, 320, 2))
def test_contracts_parts_add_up_to_the_matched_energy(seed):
    inputs = RandomMonth(seed).inputs()
    contracts = tuple(
        replace(c, periods=tuple(replace(p, quantity=QuantityRule.MATCHED) for p in c.periods))
        for c in inputs.terms.contracts
    )
    result = settle(replace(inputs, terms=replace(inputs.terms, contracts=contracts)))
    parts = [sum(f.quantity_wh for f in result.forwards if f.site == bill.site) for bill in result.bills]
    assert parts == [bill.matched_wh for bill in result.bills]


@pytest.mark.parametrize("seed", range(6))
def test_the_result_does_not_depend_on_the_batches(seed, monkeypatch):
    inputs = RandomMonth(seed).inputs()
    together = settle(inputs)
    monkeypatch.setattr(engine, "SITES_PER_BATCH", 1)
    assert settle(inputs) == together


def test_wide_products_are_exact_at_the_limits():
    random = Random(1)
    triples = [(10**11, 10**12, 25 * 10**10), (10**11 - 1, 4 * 10**12 - 1, 4 * 10**12), (0, 5, 7)]
    triples += [
        (random.randint(0, 10**11), random.randint(0, 10**12), random.randint(25 * 10**10, 4 * 10**12))
        for _ in range(5000)
    ]
    triples += [(c, b, c) for _, b, c in triples]  # exact quotients, which a float lands just under
    triples += [(a, c - 1, c) for a in (3, 10**11) for c in (2**59 - 1, 2**59)]  # and ones that it lands just over
    assert multiply_divide(*np.array(triples).T).tolist() == [a * b // c for a, b, c in triples]
    energy, prices = np.full((1, 1488), 4 * 10**11), np.full(1488, -2 * 10**13 + 1)
    assert sum_products(energy, prices) == [1488 * 4 * 10**11 * (-2 * 10**13 + 1)]


def test_each_row_may_have_prices_of_its_own():
    assert sum_products(np.array([[1, 2], [3, 4]]), np.array([[10, 20], [30, 40]])) == [50, 250]
