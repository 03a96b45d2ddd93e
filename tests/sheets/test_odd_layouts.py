"""Files that a careful person can read, although no heading or layout of ours fits them."""

from datetime import UTC, timedelta
from random import Random

import pytest

from dppa.language.messages import InputError
from dppa.settlement.periods import Month
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.options import Options, Report
from dppa.sheets.prices import read_prices
from dppa.sheets.sources import SourceFile, read_grids
from tests.cases import seeds
from tests.sheets.days import KWH, STARTS, day, expected, lines, refusal, told, workbook
from tests.sheets.reading import read

HALF_HOUR = timedelta(minutes=30)
OTHER = KWH[::-1]
CLOCKS = [f"{start + HALF_HOUR:%H:%M}" for start in STARTS]


def unix(start):
    return int((start - timedelta(hours=7)).replace(tzinfo=UTC).timestamp())


TIMES = {
    "unknown heading": ("Lúc ghi", "{:%d/%m/%Y %H:%M}".format),
    "no heading": ("", "{:%Y-%m-%d %H:%M}".format),
    "unknown pair": ("D,T", "{:%d.%m.%Y,%H:%M}".format),
    "unknown clock": ("Ngày,Lúc", "{:%d/%m/%Y,%Hh%M}".format),
    "zone in heading": ("ts_utc", lambda start: start - timedelta(hours=7)),
    "four columns": ("Từ ngày,Từ giờ,Đến ngày,Đến giờ", lambda s: f"{s:%d/%m/%Y,%H:%M},{s + HALF_HOUR:%d/%m/%Y,%H:%M}"),
    "two pairs": ("Date,Time,Date,Time", lambda s: f"{s:%d/%m/%Y,%H:%M},{s + HALF_HOUR:%d/%m/%Y,%H:%M}"),
    "four unknown": ("a,b,c,d", lambda s: f"{s:%d/%m/%Y,%H:%M},{s + HALF_HOUR:%d/%m/%Y,%H:%M}"),
    "both ends": ("Khung giờ", lambda s: f"{s:%d/%m/%Y %H:%M} - {s + HALF_HOUR:%d/%m/%Y %H:%M}"),
    "ISO interval": ("period", lambda s: f"{s:%Y-%m-%dT%H:%M}+07:00/{s + HALF_HOUR:%Y-%m-%dT%H:%M}+07:00"),
    "minus offset": ("start", lambda start: f"{start - timedelta(hours=12):%Y-%m-%d %H:%M}-05:00"),
    "spaces": ("time", "{:%d %m %Y %H:%M}".format),
    "seconds": ("epoch", unix),
    "milliseconds": ("time", lambda start: unix(start) * 1000),
    "a minute late": ("start", lambda start: start + timedelta(minutes=1)),
    "a minute early": ("start", lambda start: start - timedelta(minutes=1)),
}


@pytest.mark.parametrize("kind", TIMES)
def test_the_time_is_found(kind):
    heading, time = TIMES[kind]
    assert told(day(f"{heading},kwh", time=time)) == (expected(), "")


def test_a_file_with_no_headings_needs_only_its_unit():
    content = day("").strip()
    assert "--unit" in refusal(content)
    assert told(content, unit="kwh")[0] == expected()


def test_one_time_in_two_zones_is_not_taken_for_two_ends():
    content = day("a,b,kwh", time=lambda start: f"{start},{start + timedelta(hours=1)}")
    assert "several columns hold times" in refusal(content)


@pytest.mark.parametrize("step", [1, 2, 3, 15])
def test_watts_at_short_steps(step):
    watts = [kwh * 2000 for kwh in KWH for _ in range(30 // step)]
    assert told(day("time,P_AC [W]", watts, step=step))[0] == expected()


def test_the_cells_give_the_unit():
    assert told(day("time,Phát", [f"{kwh * 1000}Wh" for kwh in KWH]))[0] == expected()
    assert "another unit" in refusal(day("time,Phát", [f"{kwh} {'MWh' if kwh == 337 else 'kWh'}" for kwh in KWH]))
    assert "another unit" in refusal(day("time,Energy (MWh)", [f"{kwh} kWh" for kwh in KWH]))


def test_the_chosen_meter_picks_its_rows_under_any_heading():
    content = lines(day("time,Thiết bị,kwh", ["7"] * 48, KWH), day("", ["8"] * 48, OTHER))
    assert told(content, meter="8")[0] == expected(OTHER, meter="8")


@pytest.mark.parametrize("headings", [",Giao,Nhận\n,AI,AI\ntime,(kWh),(kWh)", "time,Giao,Nhận\n,AI,AI\n,kWh,kWh"])
def test_a_column_is_chosen_by_its_name_among_three_rows(headings):
    assert told(day(headings, OTHER, KWH), column="Nhận")[0] == expected()


@pytest.mark.parametrize("lead", ["{}", "Ngày: {}\nCông tơ"])
def test_each_day_has_a_block(lead):
    blocks = [
        lines([lead.format(f"{n}/03/2026"), *CLOCKS], ["M", *kwh], ["N", *KWH]) for n, kwh in ((17, KWH), (18, OTHER))
    ]
    tomorrow = [start + timedelta(1) for start in STARTS]
    assert told(lines("Đơn vị: kWh", *blocks))[0] == expected() | expected(OTHER, starts=tomorrow)


def test_a_block_with_no_date_does_not_take_the_day_before_it():
    blocks = lines("Đơn vị: kWh", ["17/03/2026", *CLOCKS], ["M", *KWH], ["", *CLOCKS], ["N", *OTHER])
    assert "has no date" in refusal(blocks, meter=None)


def test_moments_across_the_top():
    content = workbook([["Đơn vị: kWh"], ["Trạm", *STARTS], ["A", *KWH], ["B", *OTHER]])
    assert read(content) == expected(meter="A") | expected(OTHER, meter="B")


def test_a_total_that_sums_the_intervals_numbers_too():
    rows = [["17/03/2026", n + 1, kwh] for n, kwh in enumerate(KWH)]
    assert told(lines("Ngày,Chu kỳ,kWh", *rows, ["Cộng", 1176, sum(KWH)])) == (expected(), "")


@pytest.mark.parametrize(
    "headings", ["time,A1 (kWh),B2 (kWh),Tổng", "time,A1_kWh,B2_kWh,Total kWh", "ĐVT: kWh\ntime,A1,B2,Cộng"]
)
def test_a_column_for_each_meter(headings):
    sums = [first + second for first, second in zip(KWH, OTHER, strict=True)]
    content = day(headings, KWH, OTHER, sums)
    assert told(content, meter=None) == (expected(meter="A1") | expected(OTHER, meter="B2"), "")
    assert told(content, meter="B2")[0] == expected(OTHER, meter="B2")
    assert "add up to" in told(day(headings, KWH, OTHER, KWH), meter=None)[1]


def test_a_meter_named_m2_is_no_square_metre():
    assert told(day("time,M1 (kWh),M2 (kWh)", OTHER, KWH), meter="M2")[0] == expected(meter="M2")


def test_two_directions_are_not_two_meters():
    assert "--column" in refusal(day("time,IMPORT (kWh),EXPORT (kWh)", KWH, OTHER), meter=None)


def prices_in(**files):
    grids = [
        grid
        for name, content in files.items()
        for grid in read_grids(SourceFile(name, content.encode()), COMMAND_LIMITS)
    ]
    report = Report()
    march = read_prices(grids, Options(), report, COMMAND_LIMITS)[Month(2026, 3)]
    return [series.values[series.present].tolist() for series in (march.fmp, march.k)], " ".join(
        map(str, report.warnings)
    )


K = ["1.02"] * 48
SLOTS = [f"H{n + 1}" for n in range(48)]


@pytest.mark.parametrize(
    "files",
    [
        {"p": lines(["Ngày", "Loại", *SLOTS], ["17/03/2026", "FMP", *KWH], ["", "Hệ số k", *K])},
        {"fmp": lines(["date", *SLOTS], ["17/03/2026", *KWH]), "k": lines(["date", *SLOTS], ["17/03/2026", *K])},
        {"p": lines(["", *STARTS], ["fmp", *KWH], ["k", *K])},
        {"p": lines(day("start,name,value", ["fmp"] * 48, KWH), day("", ["k"] * 48, K))},
        {"p": day("recorded,FMP VND/kWh,k", KWH, K)},
    ],
    ids=["a row a day", "a file each", "across", "a row a value", "other headings"],
)
def test_prices_come_in_the_layouts_of_readings(files):
    assert prices_in(**files) == ([[fmp * 10**8 for fmp in KWH], [1_020_000] * 48], "")


@pytest.mark.parametrize("fmp", [["1.2"] * 48, [12_000, *KWH[1:]]])
def test_prices_far_outside_the_markets_range_get_a_warning(fmp):
    assert "market's range" in prices_in(p=day("start,fmp,k", fmp, K))[1]


@pytest.mark.parametrize("seed", seeds(range(400), quick=60))
def test_any_mix_of_these_gives_the_series_or_a_refusal(seed):
    random = Random(seed)
    pick = random.choice
    kwh = [random.randint(0, 5000) for _ in range(48)]
    heading, time = TIMES[pick(list(TIMES))]
    unit, written = pick(
        [
            ("kWh", kwh),
            ("Wh", [n * 1000 for n in kwh]),
            ("kW", [n * 2 for n in kwh]),
            ("x1000 kWh", [n / 1000 for n in kwh]),
        ]
    )
    title, label = pick([("", f"Energy ({unit})"), (f"Unit: {unit}\n", "Value"), ("Report\n", f"Ghi [{unit}]")])
    others = {"Irradiance (W/m2)": OTHER, "Status": ["OK"] * 48, "Temp": KWH, "Capacity (kW)": [900] * 48}
    columns = [(label, written), *random.sample(sorted(others.items()), random.randint(0, 2))]
    random.shuffle(columns)
    labels, values = zip(*columns, strict=True)
    content = day(f"{title}{heading},{','.join(labels)}", *values, time=time)
    if random.random() < 0.3:
        content = workbook(line.split(",") for line in content.splitlines())
    try:
        assert read(content, meter="M") == expected(kwh)
    except InputError as error:
        assert "Choose" in str(error)
        assert read(content, meter="M", column=label, stamps="start") == expected(kwh)
