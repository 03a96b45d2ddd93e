"""Events, amendments and annulments beside each other, and beside registers."""

from dataclasses import replace
from datetime import date, time
from decimal import Decimal

import pytest

from billing.changes.renewing import preview_renewal
from contracts import events
from contracts.deeds.renewal import renewed_terms
from contracts.deeds.subjects import Subject
from contracts.deeds.terms import AgreementTerms, Pricing
from contracts.models import ForwardContract, Site
from dppa.language.messages import InputError
from dppa.settlement.periods import Days
from tests.history.months import AUGUST, DAILY_DIFFERENCE, F2, KILN, NO_READINGS, SUN, WIND, mill, mills_bill
from tests.history.test_other_hands import SALE
from tests.history.test_undoing import decide
from tests.registration.world import FORWARD, World

REGISTER = "meter,month,normal_kwh,offpeak_kwh,peak_kwh\nL1,2025-07,253800,111600,81000"  # L1's whole July
HALF_YEAR = Days(date(2025, 7, 1), date(2026, 1, 1))


def july(day):
    return date(2025, 7, day)


def replacement(day, old, new):
    return events.NewMeter(
        day=day, at=time(0), old_meter=old, old_index=Decimal(1), new_meter=new, new_index=Decimal(0)
    )


def forward():
    return Subject(ForwardContract.objects.get(code="F1"))


def test_annulling_a_misdated_sale_leaves_the_corrected_one(office, time_machine):
    time_machine.move_to("2025-07-10 12:00 +0700")
    misdated = office.record(replace(SALE, day=july(25)))
    office.record(SALE)
    office.annul(misdated.source)
    assert office.bills() == [("Cotton Co", mills_bill(1, 15)), ("Buyer Co", mills_bill(16, 31))]


def test_annulling_a_later_voltage_lets_the_earlier_one_go_on(office):
    later = office.record(events.NewVoltage(day=july(25), voltage_kv=Decimal(35)))
    office.record(events.NewVoltage(day=july(16), voltage_kv=Decimal(110)))
    voltages = Site.objects.get(code="MILL").rows.order_by("pk").values_list("voltage_kv", flat=True)
    assert list(voltages.all()) == [22, 110, 35]
    office.annul(later.source)
    assert list(voltages.all()) == [22, 110]


def test_annulling_a_first_rename_brings_the_name_back(office):
    office.annul(office.record(events.NewName(day=july(20), company_name="Wrong JSC")).source)
    assert Site.objects.get(code="MILL").owner.name == "Cotton Co"


def test_annulling_one_replacement_leaves_the_other(office):
    office.load(sites=(mill(meters="L1 L3"), KILN), meters={"L3": 1})
    mistaken = office.record(replacement(july(10), "L1", "N1"))
    office.record(replacement(july(20), "L3", "N3"))
    office.annul(mistaken.source)
    assert sorted(meter.code for meter in Site.objects.get(code="MILL").meters.all()) == ["L1", "N3"]


@pytest.mark.parametrize(
    ("listed", "kwh", "is_overruled"), [("N1 L3", 400, False), ("L1 L3", 400, False), ("L1", 300, True)]
)
def test_a_case_still_adds_a_meter_beside_a_replaced_one(office, listed, kwh, is_overruled):
    office.record(replacement(date(2025, 8, 1), "L1", "N1"))
    meters = {"L1": [None] * 31, "N1": 300, "L3": 100 if "L3" in listed else [None] * 31}
    outcome = office.load(AUGUST, sites=(mill(meters=listed), KILN), meters=meters)
    [bill] = [bill for bill in office.run(AUGUST)["bills"] if bill["site"] == "MILL"]
    assert (Decimal(bill["consumed_kwh"]), "whose fact stands" in outcome.err) == (kwh * 1488, is_overruled)


def test_a_register_waits_for_the_earlier_bills_readings(empty):
    moved = (mill(last="2025-07-15"), mill(distributor="EVNHCMC", first="2025-07-16"), KILN)
    empty.load(sites=moved, registers=REGISTER, meters={"L1": [None] * 15 + [300] * 16})
    assert empty.bills() == []
    empty.load(sites=moved, registers=REGISTER)
    assert [total for _, total in empty.bills()] == [mills_bill(1, 15), mills_bill(16, 31)]


@pytest.mark.parametrize("register", [REGISTER, REGISTER.replace("253800,111600,81000", "123000,54000,39000")])
def test_a_register_bills_no_day_after_a_termination_whenever_it_was_read(office, register):
    office.load(registers=register)
    decide(office, "terminate", 16)
    assert office.bills() == [("Cotton Co", mills_bill(1, 15))]


def test_an_amendment_cannot_fill_a_gap_that_another_contract_took(office):
    ours = ("F1,SUN,MILL,25,1200,matched,,2025-07-10", "F1,SUN,MILL,25,1200,matched,2025-07-21,2025-12-31")
    office.load(contracts=(*ours, "F3,SUN,KILN,100,1777,delivered,2025-07-11,2025-07-20"))
    with pytest.raises(InputError, match="would total 125"):
        World(customer="MILL", generator="SUN").record(forward(), FORWARD, HALF_YEAR)


def test_an_amended_agreement_keeps_its_break(office):
    office.load(sites=(mill(last="2025-07-10"), mill(first="2025-07-21"), KILN))
    before = office.bills()
    terms = AgreementTerms(meters=("L1",), registered_kw=1, registered_kwh=1, payment_days=20)
    World(customer="MILL").record(Subject(Site.objects.get(code="MILL")), terms, HALF_YEAR)
    assert office.bills() == before


def test_a_renewal_past_its_plants_last_day_is_refused(office):
    office.load(contracts=("F1,SUN,MILL,25,1200,matched,,2025-07-15", F2), plants=(f"{SUN}2025-07-15", WIND))
    with pytest.raises(InputError, match="Sun plant does not take part from 2025-07-16"):
        preview_renewal(forward(), office.user("MILL").organisation, last=date(2025, 12, 31), price=None)


def test_a_renewal_keeps_the_yearly_rise(office):
    rising = replace(FORWARD, pricing=Pricing.ESCALATING, price=Decimal(1000), escalation_percent=Decimal(2))
    World(customer="MILL", generator="SUN").record(forward(), rising, Days(july(1), date(2027, 1, 1)))
    terms = renewed_terms(forward())
    assert (terms.pricing, terms.price, terms.escalation_percent) == (Pricing.ESCALATING, 1020, 2)


def test_a_share_returns_until_its_room_is_taken(office):
    termination = decide(office, "terminate", 16)
    office.load(contracts=("F3,SUN,KILN,80,1,matched,2025-07-26,",), **NO_READINGS)
    office.annul(termination)
    assert office.difference() == 25 * DAILY_DIFFERENCE
