"""The standard case: two plants, two sites under two distributors, and one day."""

import shutil
from datetime import datetime, timedelta
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
RELEASES = sorted(path.parent for path in ROOT.glob("tests/releases/*/commit.txt"))
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference folder ../shared is absent")

DAY = "2025-07-01"
LEVELS = {"G1": 1000, "G2": 2000, "L1": 300, "L1B": 301, "L2": 700}


def seeds(numbers, *, quick):
    """The first few are part of `make test`, and the rest are left to CI."""
    return [*numbers[:quick], *(pytest.param(seed, marks=pytest.mark.slow) for seed in numbers[quick:])]


def stamps(count=48, start=DAY, minutes=30):
    first = datetime.fromisoformat(start)
    return [f"{first + timedelta(minutes=minutes * n):%Y-%m-%d %H:%M}" for n in range(count)]


def readings(start=DAY, **meters):
    """Each meter has a list of values, where None leaves the row out, or one value for a whole day."""
    rows = ["meter,start,kwh"]
    for meter, values in meters.items():
        values = values if isinstance(values, list) else [values] * 48
        rows += [f"{meter},{at},{v}" for at, v in zip(stamps(len(values), start), values, strict=True) if v is not None]
    return "\n".join(rows)


def day_of(level, changes):
    return [changes.get(n, level) for n in range(48)]


def prices(fmp=1000, start=DAY, count=48):
    return "\n".join(["start,fmp,k", *(f"{at},{fmp},1" for at in stamps(count, start))])


CONTRACT_HEADINGS = "code,plant,site,share_percent,price,quantity,from,to\n"
TABLES = {
    "plants": f"""code,name,technology,capacity_mw,meters,from,to
SUN,Sun plant,solar,30,G1,{DAY},{DAY}
WIND,Wind plant,wind,30,G2,{DAY},{DAY}""",
    "sites": f"""code,name,distributor,purpose,voltage_kv,meters,backup_meters,from,to
MILL,Cotton mill,EVNSPC,manufacturing,22,L1,L1B,{DAY},{DAY}
KILN,Brick kiln,EVNNPC,manufacturing,110,L2,,{DAY},{DAY}""",
    "contracts": CONTRACT_HEADINGS + "F1,SUN,MILL,25,1234.75,matched,,\nF2,WIND,KILN,50,1777,delivered,,",
    "prices": prices(),
    "readings": readings(**LEVELS),
    "rates": "name,value\nkpp_mv,1.25\nkpp_hv,1.25",
}
# MILL matches 200 of its 300 kWh: 9,600 × (1,250 + 360.14 + 163.2) + 100 × (26 × 1,833 + 12 × 1,190 + 10 × 3,398)
MILL_SUBTOTAL = 26_615_864
MILL_TOTAL = 28_745_133


def write_case(folder, **tables):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for name, text in (TABLES | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text + "\n", encoding="utf-8")
    return folder


def restricted(actual, expected):
    """`actual` with only the keys that `expected` has."""
    if isinstance(expected, dict):
        return {key: restricted(actual[key], value) for key, value in expected.items()}
    if isinstance(expected, list) and len(actual) == len(expected):
        return [restricted(*pair) for pair in zip(actual, expected, strict=True)]
    return actual
