"""Ordinary relatives of the main layouts. Each holds 100 kWh in every half-hour of 1 July, for meter M."""

from datetime import date

import pytest

from dppa.language.messages import InputError
from tests.cases import stamps
from tests.sheets.reading import read
from tests.sheets.test_meter_files import workbook

STARTS, ENDS = stamps(), stamps(49)[1:]
SLOTS = [f"H{n}" for n in range(1, 49)]
CLOSING = [f"2025-07-01 {at[11:]}" for at in ENDS]
DAY = date(2025, 7, 1)


def lines(*above, rows):
    return "\n".join([*above, *rows])


def plain(heading, times, *above, value=100):
    return lines(*above, f"meter,{heading}", rows=[f"M,{at},{value}" for at in times])


LAYOUTS = {
    "company beside the meter": workbook(
        [
            ["Khách hàng", "Mã điểm đo", "Ngày", "Tổng (kWh)", *SLOTS],
            ["Công ty ABC", "M", DAY, 4800, *[100] * 48],
            ["Tổng", None, None, 4800],
        ]
    ),
    "two rows of H48 headings": workbook(
        [["meter", "date", "Sản lượng (kWh)"], [None, None, *SLOTS], ["M", DAY, *[100] * 48]]
    ),
    "unit under the heading": workbook(
        [["meter", "start", "Sản lượng"], [None, None, "(MWh)"], *(["M", at, 0.1] for at in STARTS)]
    ),
    "numbered columns": lines("meter,start,kwh", "(1),(2),(3)", rows=[f"M,{at},100" for at in STARTS]),
    "unlabelled sum and signature": plain("start,kwh", STARTS) + "\n,,4800\n,ngày 2 tháng 7 năm 2025,",
    "meter, date and unit in titles": lines(
        "Nhà máy 50 MW",
        "Mã điểm đo: M",
        "Ngày:,01/07/2025,Đơn vị:,kWh",
        "Chu kỳ,Sản lượng",
        rows=[f"{n},100" for n in range(1, 49)],
    ),
    "thousands of kWh": plain("start,Sản lượng (nghìn kWh)", STARTS, value=0.1),
    "a column of units": plain("start,value,unit", STARTS, "Đơn vị: kWh", value="0.1,MWh"),
    "midnight filler beside a number": plain("Ngày,Chu kỳ,kWh", [f"01/07/2025 00:00:00,{n}" for n in range(1, 49)]),
    "hours and minutes": plain("Ngày,Giờ,Phút,kWh", [f"01/07/2025,{n // 2},{n % 2 * 30}" for n in range(48)]),
    "hours ending": plain("date,hour,kwh", [f"2025-07-01,{n}" for n in range(1, 25)], value=200),
    "ranges to :29": plain(
        "date,time,kwh", [f"2025-07-01,{n // 2}:{n % 2 * 30:02}-{n // 2}:{n % 2 * 30 + 29}" for n in range(48)]
    ),
    "both ends": plain("from,to,kwh", [f"{start},{end}" for start, end in zip(STARTS, ENDS, strict=True)]),
    "closing at 23:59": plain("time,kwh", [*ENDS[:-1], "2025-07-01 23:59"]),
    "closing 00:00, newest first": plain("time,kwh", CLOSING[::-1]),
    "closing 00:00, repeated": plain("time,kwh", CLOSING + CLOSING[:9]),
    "zone in the heading": plain("start (GMT+08:00),kwh", stamps(start="2025-07-01 01:00")),
    "zone in the title": plain("time,kwh", stamps(start="2025-06-30 17:00"), "Time zone: UTC"),
    "multiplier in the title": lines(
        "Hệ số nhân: 400", "meter,time,Chỉ số (kWh)", rows=[f"M,{at},{50 + n / 4}" for n, at in enumerate(stamps(49))]
    ),
    "days across": workbook(
        [["Mã điểm đo: M"], ["Đơn vị: kWh"], ["Chu kỳ", DAY, date(2025, 7, 2)], *([n, 100, None] for n in range(1, 49))]
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_it_is_read_as_it_was_meant(name):
    assert read(LAYOUTS[name]) == {("M", at): 100_000 for at in STARTS}


def test_sections_each_name_their_meter():
    content = lines("Mã điểm đo: A", "start,kwh", rows=["2025-07-01 00:00,1", "Mã điểm đo: B", "2025-07-01 00:00,2"])
    assert read(content) == {("A", STARTS[0]): 1000, ("B", STARTS[0]): 2000}


def test_merged_meter_and_channel_cells_hold_for_every_day():
    rows = [
        ["meter", "channel", "date", *SLOTS],
        ["M", "kWhGiao", DAY, *[1] * 48],
        [None, None, date(2025, 7, 2), *[1] * 48],
    ]
    assert len(read(workbook(rows))) == 96


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (plain("start,Sản lượng", STARTS, "Nhà máy điện mặt trời 50 MW"), "unit"),
        (
            workbook(
                [["meter", "start", "Điện năng (kWh)", None], [None, None, "Giao", "Nhận"], ["M", STARTS[0], 0, 5]]
            ),
            "column",
        ),
        (plain("date,hour,kwh", [f"2025-07-01,{n}" for n in range(5, 19)]), "stamps"),
        (plain("date,interval,Chỉ số (kWh)", [f"2025-07-01,{n}" for n in range(1, 49)]), "stamps"),
        (plain("start,kwh", stamps(12, minutes=120)), "minutes"),
        (plain("start,kwh", STARTS + stamps(24, "2025-07-02", 60)), "minutes"),
        (workbook([["meter", "start", "kwh"], ["M", STARTS[0], "1.104,5"], ["M", STARTS[1], 1.104]]), "decimal"),
    ],
    ids=lambda value: value if len(value) < 10 else "",
)
def test_what_could_be_misread_is_asked_about(content, option):
    with pytest.raises(InputError, match=f"--{option}"):
        read(content)
