from datetime import datetime

import pytest

from billing.intake.worklist import work_list
from dppa.accounts.models import Organisation
from dppa.settlement.periods import Month
from dppa.versions.ledger import latest_version
from tests.cases import TABLES, readings, stamps

pytestmark = pytest.mark.django_db
LOAD = [300 + n % 5 for n in range(48)]
SUN = [1000 + n if 12 <= n < 36 else 0 for n in range(48)]
CLEAN = {"G1": SUN, "G2": LOAD, "L1": LOAD, "L1B": LOAD, "L2": LOAD}


def changed(values, changes):
    return [changes.get(n, value) for n, value in enumerate(values)]


def items(code, month="2025-07", now=datetime(2027, 1, 1)):
    found = work_list(Organisation.objects.get(code=code), Month.parse(month), latest_version(), now)
    return [(i.check.key, i.check.holds, [f"{s.start:%H:%M}–{s.end:%H:%M}" for s in i.spans]) for i in found if i.meter]


@pytest.mark.parametrize(
    ("code", "meter", "changes", "expected"),
    [
        ("EVNNPC", "L2", {}, []),
        ("EVNNPC", "L2", {2: None, 3: None, 9: None}, [("gap", True, ["01:00–02:00", "04:30–05:00"])]),
        ("EVNNPC", "L2", {2: -1}, [("negative", True, ["01:00–01:30"])]),
        ("EVNNPC", "L2", {2: 913}, [("spike", False, ["01:00–01:30"])]),
        ("EVNNPC", "L2", {2: 912}, []),
        ("EVNNPC", "L2", dict.fromkeys(range(12), 0), [("flat", False, ["00:00–06:00"])]),
        ("EVNNPC", "L2", dict.fromkeys(range(11), 0), []),
        ("EVNSPC", "L1B", {0: "303.001"}, [("backup", False, ["00:00–00:30"])]),
        ("EVNSPC", "L1B", {0: 303, 1: None}, []),
        ("SUN", "G1", {}, []),
        ("SUN", "G1", {0: -3}, [("own_use", False, ["00:00–00:30"])]),
        ("SUN", "G1", {4: 2}, [("night", False, ["02:00–02:30"])]),
        ("NSMO", "G1", {24: 15_001}, [("capacity", False, ["12:00–12:30"])]),
        ("SUN", "G1", {24: 15_000}, []),
        ("WIND", "G1", {24: None}, []),
    ],
)
def test_each_check_at_its_threshold(dppa, case, code, meter, changes, expected):
    dppa("load", case(readings=readings(**{**CLEAN, meter: changed(CLEAN[meter], changes)})))
    assert items(code) == expected


def test_half_hours_that_are_not_over_are_no_gap(dppa, case):
    dppa("load", case(readings=readings(**{**CLEAN, "L2": LOAD[:20]})))
    assert items("EVNNPC", now=datetime(2025, 7, 1, 11, 10)) == [("gap", True, ["10:00–11:00"])]


def test_prices_are_checked_against_k_and_the_cap(dppa, case):
    tables = {name: text.replace("2025-07", "2026-07") for name, text in TABLES.items()}
    rows = ["1725,100,1,1825", "1725.1,0,1,1725.1", "1000,0,1,1000.11"]
    tables["prices"] = "\n".join(
        ["start,smp,can,k,cfmp", *(f"{at},{row}" for at, row in zip(stamps(3, "2026-07-01"), rows, strict=True))]
    )
    dppa("load", case(**tables))
    found = work_list(Organisation.objects.get(code="NSMO"), Month(2026, 7), 1, datetime(2026, 7, 1, 2))
    assert {item.check.key: f"{item.spans[0].start:%H:%M}" for item in found if not item.meter} == {
        "no_price": "01:30",
        "cap": "00:30",
        "cfmp": "01:00",
    }


def test_a_checked_warning_returns_when_its_value_changes(dppa, case, member):
    dppa("load", case(readings=readings(**{**CLEAN, "L2": changed(LOAD, {2: 5000})})))
    client, url = member("EVNNPC"), "/data/work/2025-07/"
    spike = next(item for item, _ in client.get(url).context["page"] if item.meter)
    assert client.post(url, {"checked": spike.fingerprint}, follow=True).context["open"] == 0
    dppa("load", case(readings=readings(**{**CLEAN, "L2": changed(LOAD, {2: 6000})})))
    assert client.get(url).context["open"] == 1
