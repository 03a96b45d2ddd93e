"""The register: one use at a time, and each day's readings for that day's parties."""

from datetime import date, datetime, time
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from contracts.events import NewMeter
from dppa.clock import aware
from dppa.language.messages import InputError
from dppa.metering.models import Meter, MeterUse
from tests.history.months import AUGUST, JULY, JULY_BILL, KILN, mill
from tests.statutory.wires import SUPPLY, Wired

REPLACED = NewMeter(
    day=date(2025, 7, 31), at=time(12), old_meter="L1", old_index=Decimal(5), new_meter="N1", new_index=Decimal(0)
)


def send(caller, meter, start, *kwh, **expected):
    return caller.post("readings/", series=[{"meter": meter, "start": start, "kwh": list(map(str, kwh))}], **expected)


@pytest.mark.parametrize("how", ["insert", "update"])
def test_the_database_itself_refuses_an_overlapping_use(office, how):
    use = MeterUse.objects.get(meter__code="L1")
    MeterUse.objects.filter(pk=use.pk).update(end=aware(datetime(2025, 8, 1)))
    use.pk, use.start, use.party = None, aware(datetime(2025, 8, 1)), "NEXT"
    use.save()
    use.start = aware(datetime(2025, 7, 31, 23, 30))
    if how == "insert":
        use.pk, use.end = None, aware(datetime(2025, 8, 1))
    with pytest.raises(IntegrityError, match="one_use_at_a_time"), transaction.atomic():
        use.save()


def test_a_case_cannot_take_a_wires_meter(office, api, dppa, tmp_path):
    Wired(api, dppa, tmp_path).agree("2025-08-01", "2025-12-31", **SUPPLY)
    refused = office.try_load(AUGUST, sites=(mill(meters="L1 W"), KILN), meters={"W": 1})
    assert "row 2: meter W is stored for DDR-" in refused.err


def test_who_reads_and_supplies_a_meter_depends_on_the_day(office, api):
    successor = mill(distributor="EVNHCMC", owner="Next Co", first="2025-07-21").replace("MILL", "NEXT")
    office.load(sites=(mill(last="2025-07-20"), successor, KILN))
    assert "is not your organisation's for 2025-07-20 23:30" in str(
        send(api("EVNHCMC"), "L1", "2025-07-20T23:30", 9, 9, refused=422)
    )
    assert "is not your organisation's for 2025-07-21 00:00" in str(
        send(api("EVNSPC"), "L1", "2025-07-20T23:30", 9, 9, refused=422)
    )
    assert send(api("EVNSPC"), "L1", "2025-07-20T23:30", 9)["version"]

    pk = Meter.objects.get(code="L1").pk
    for code, days in (
        ("MILL", range(1, 21)),
        ("EVNSPC", range(1, 21)),
        ("NEXT", range(21, 32)),
        ("EVNHCMC", range(21, 32)),
    ):
        given = api(code).get(f"meters/{pk}/readings/", month=JULY)
        assert {int(row["start"][8:10]) for row in given if row["kwh"]} == set(days)
        entry = office.member(code).get(f"/data/meter/{pk}/{JULY}/").context["entry"]
        assert [day.day.day for day in entry.days if day.usable] == list(days)


def test_energy_on_a_replaced_meter_holds_the_site_until_someone_decides(office, api):
    office.record(REPLACED)
    send(api("EVNSPC"), "N1", "2025-07-31T12:00", *[300] * 24)
    [held] = office.run()["held"]
    assert "Meter L1 shows energy for 2025-07-31 12:00–24:00" in held["reason"]

    clerk = office.member("EVNSPC")
    assert "measures no one" in clerk.get(f"/data/work/{JULY}/").text
    clerk.post(f"/data/meter/{Meter.objects.get(code='L1').pk}/{JULY}/set-aside/", {"reason": "On the test bench"})
    assert office.bills() == [("Cotton Co", JULY_BILL)]
    assert "measures no one" in str(send(api("EVNSPC"), "L1", "2025-08-01T00:00", 5)["warnings"])


def test_a_case_with_energy_on_a_replaced_meter_is_refused(office):
    office.record(REPLACED)
    assert "meter L1 shows energy for 2025-08-01 to 2025-08-31" in office.try_load(AUGUST).err


def test_a_meter_in_use_is_no_replacement(office):
    with pytest.raises(InputError, match="Meter L2 is already registered"):
        office.record(NewMeter(**vars(REPLACED) | {"new_meter": "L2"}))


def test_a_generator_cannot_overlay_the_operators_readings(office, api):
    send(api("NSMO"), "G1", "2025-07-01T00:00", *[900] * 48)
    send(api("SUN"), "G1", "2025-07-01T23:30", 900, 1000)  # Agreeing first must not clear the way.
    assert "The operator has supplied" in str(send(api("SUN"), "G1", "2025-07-01T00:00", *[1400] * 48, refused=422))
    assert office.run()["plants"][0]["spot_revenue"] == 1_483_200_000
    assert send(api("SUN"), "G1", "2025-07-02T00:00", 1400)["version"]


def test_a_distributor_sets_a_sites_rates_for_its_own_days_alone(office, api):
    office.load(sites=(mill(last="2025-07-20"), mill(distributor="EVNHCMC", first="2025-07-21"), KILN))
    rate = {"name": "service", "value": "400", "site": "MILL", "first": "2025-07-01", "document": "1"}
    assert "another distributor's" in str(api("EVNSPC").post("rates/", **rate, last="2025-07-21", refused=422))
    assert api("EVNSPC").post("rates/", **rate, last="2025-07-20")["version"]
