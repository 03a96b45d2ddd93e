"""Files that look ordinary, and would give wrong energy if they were taken at face value."""

from datetime import timedelta
from decimal import Decimal
from itertools import accumulate

import pytest

from tests.sheets.days import COUNTS, KWH, STARTS, day, expected, lines, refusal, replaced, told

SUNNY = [0] * 12 + KWH[12:36] + [0] * 12


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Quality", "Good", "Bad"),
        ("Trạng thái", "Hợp lệ", "Không hợp lệ"),
        ("Ghi chú", "", "Mất dữ liệu"),
        ("Valid", "true", "false"),
        ("StatusCode", "0", "64"),
        ("DataQuality", "OK", "Not OK"),
    ],
)
def test_a_row_that_its_status_disowns_is_missing(heading, good, bad):
    content = day(f"time,kwh,{heading}", replaced(KWH, {3: 0, 9: 0}), replaced([good] * 48, {9: bad}))
    values, warnings = told(content)
    assert values == expected(replaced(KWH, {3: 0}), without=[9])
    assert heading in warnings


def test_an_inverter_on_standby_has_made_nothing():
    statuses = ["Running" if kwh else "Standby" for kwh in SUNNY]
    assert told(day("time,kwh,status", SUNNY, statuses)) == (expected(SUNNY), "")


@pytest.mark.parametrize("stand_in", ["99999", "-9999", "9999.99", "65535", "-999"])
def test_a_stand_in_for_no_reading_is_missing(stand_in):
    values, warnings = told(day("time,kwh", replaced(KWH, {5: stand_in, 40: stand_in})))
    assert values == expected(without=[5, 40])
    assert stand_in in warnings


def test_nines_among_like_values_are_a_reading():
    large = replaced([kwh * 20 for kwh in KWH], {5: 9999})
    assert told(day("time,kwh", large)) == (expected(large), "")


def test_a_reading_far_above_the_rest_is_kept_with_a_warning():
    spiked = replaced(SUNNY, {20: 48_000})
    values, warnings = told(day("time,kwh", spiked))
    assert (values, "48,000" in warnings) == (expected(spiked), True)


@pytest.mark.parametrize(
    ("heading", "counts"),
    [
        ("kwh", list(accumulate(SUNNY)) * 3),
        ("Sản lượng trong ngày (kWh)", list(accumulate(SUNNY))),
        ("kwh", replaced(COUNTS, {20: COUNTS[20] - 900})),
        ("kwh", replaced(COUNTS, {20: 0, 21: 0})),
        ("kwh", [5000] * 20 + [5003] * 9 + [5010] * 9 + [5012] * 10),
        ("Total (kWh)", [5000] * 40 + [5001] * 8),
        ("Total (kWh)", [734_000] * 48),
        ("kwh", [*COUNTS[:30], *(count - 70_000 for count in COUNTS[30:])]),
    ],
    ids=["restarts daily", "one day", "dips", "drops out", "seldom rises", "named a total", "at rest", "new meter"],
)
def test_a_running_total_is_never_taken_for_intervals(heading, counts):
    assert "--values registers" in refusal(day(f"time,{heading}", counts))


@pytest.mark.parametrize(
    "values",
    [SUNNY, [300] * 24 + [310] * 24, list(range(48)), [0] * 12 + [9000 + n * n for n in range(24)] + [0] * 12],
    ids=["sun", "step", "ramp", "day shift"],
)
def test_an_orderly_load_is_no_register(values):
    assert told(day("time,kwh", values))[0] == expected(values)


@pytest.mark.parametrize(
    ("zeros", "lost"), [([0, 1], [0, 1]), ([10, 11, 12], [9, 10, 11, 12]), ([46, 47, 48], [45, 46, 47])]
)
def test_a_registers_false_zeros_give_no_energy(zeros, lost):
    content = day("time,Chỉ số (kWh)", replaced(COUNTS, dict.fromkeys(zeros, 0)))
    assert told(content)[0] == expected(without=lost)


def test_a_new_meter_climbs_from_zero():
    assert told(day("time,register (kWh)", [0, *accumulate(SUNNY)])) == (expected(SUNNY), "")


@pytest.mark.parametrize(
    ("unit", "power"),
    [("10³ kWh", 3), ("x1000 kWh", 3), ("kWh x 1,000", 3), ("1.000kWh", 3), ("tr.kWh", 6), ("10^6 kWh", 6), ("GWh", 6)],
)
@pytest.mark.parametrize("form", ['time,"Energy ({})"', '"Đơn vị: {}"\ntime,Energy'])
def test_a_scale_beside_the_unit_is_applied(unit, power, form):
    scaled = [f"{Decimal(kwh).scaleb(-power):f}0" for kwh in KWH]
    assert told(day(form.format(unit), scaled))[0] == expected()


@pytest.mark.parametrize("heading", ["Energy (x10 kWh)", "Energy (0.1 kWh)", "Register (kWh) x40"])
def test_any_other_scale_is_asked(heading):
    assert "--multiplier" in refusal(day(f"time,{heading}"))


@pytest.mark.parametrize("heading", ["Bức xạ (Wh/m²)", "Installed capacity (kW)", "Specific yield (kWh/kWp)", "W/m2"])
def test_a_column_beside_the_energy_is_never_billed(heading):
    content = day(f"time,{heading},Phát", KWH[::-1], KWH)
    assert '"Phát"' in refusal(content, unit="kwh")
    assert told(content, column="Phát", unit="kwh")[0] == expected()


@pytest.mark.parametrize("between", ["time,Import (MWh),Export (MWh)", "time,Export (kWh),Import (kWh)", "Đơn vị: MWh"])
def test_other_headings_between_the_rows_are_refused(between):
    rows = day("time,Import (kWh),Export (kWh)", KWH, SUNNY).splitlines()
    assert between.split(",")[-1] in refusal(lines(*rows[:20], between, *rows[20:]), column="Import")
    assert told(lines(*rows[:20], rows[0], "Trang 2", *rows[20:]), column="Import")[0] == expected()


@pytest.mark.parametrize("title", ["CT ratio: 200/5", "Tỷ số biến dòng,40", "Meter constant = 40", "Hệ số nhân 40"])
def test_a_multiplier_in_other_words_is_asked(title):
    content = day(f"{title}\ntime,register (kWh)", [Decimal(count) / 40 for count in COUNTS])
    assert "--multiplier" in refusal(content)
    assert told(content, multiplier=Decimal(40))[0] == expected()


def test_each_sections_multiplier_is_not_taken_for_the_firsts():
    first = day("Meter: A\nMultiplier: 40\ntime,register (kWh)", COUNTS)
    assert "Multiplier: 80" in refusal(lines(first, day("Meter: B\nMultiplier: 80", COUNTS)), meter=None)


@pytest.mark.parametrize(
    ("headings", "hours"),
    [
        ("Múi giờ,Asia/Tokyo\nstart,kwh", 9),
        ("Times are in China Standard Time\nstart,kwh", 8),
        ("start (SGT),kwh", 8),
        ("Time zone: +08:00\nstart,kwh", 8),
        ("Time zone: Europe/Berlin\nstart,kwh", 1),
        ("Time zone: America/New_York\nstart,kwh", -4),  # summer time, since 8 March
        ("UTC offset,8\nstart,kwh", 8),
        ("Time zone: UTC−05:00\nstart,kwh", -5),
        ("Time zone: UTC+5.5\nstart,kwh", 5.5),
        ("StartTimeUtc,kwh", 0),
        ("Time zone: local\nstart,kwh", 7),
    ],
)
def test_a_zone_is_followed_by_its_name(headings, hours):
    assert told(day(headings, time=lambda start: start + timedelta(hours=hours - 7)))[0] == expected()


def test_a_zone_that_is_not_clear_is_asked():
    content = day("start,kwh,timezone", KWH, ["CST"] * 48, time=lambda start: start + timedelta(hours=1))
    assert "--zone" in refusal(content)
    assert told(content, zone="UTC+8")[0] == expected()


@pytest.mark.parametrize("title", ["Interval ending", "Thời điểm ghi ở cuối chu kỳ", "Time stamps:,end of period"])
def test_a_title_says_that_times_mark_the_end(title):
    earlier = [start - timedelta(minutes=30) for start in STARTS]
    assert told(day(f"{title}\ntime,kwh"))[0] == expected(starts=earlier)


def test_the_end_of_a_reports_period_is_no_such_title():
    assert told(day("Period ending:,31/03/2026\ntime,kwh"))[0] == expected()


def test_a_short_year_that_comes_first():
    starts = [start + timedelta(days) for days in (0, 1) for start in STARTS]
    assert told(day("time,kwh", KWH * 2, time="{:%y/%m/%d %H:%M}".format))[0] == expected(KWH * 2, starts=starts)
    assert "two digits" in refusal("start,kwh\n26-03-03 00:00,1\n26-03-03 00:30,2")
    assert "two digits" in told("start,kwh\n26-03-24 00:00,1\n26-03-24 00:30,2")[1]
    assert told(day("time,kwh", time="{:%y-%m-%d %H:%M}".format), dates="ymd")[0] == expected()


def test_a_total_that_disagrees_is_named():
    assert told(lines(day("time,kwh"), ["Tổng cộng", sum(KWH)], ["Average", 7]))[1] == ""
    assert "add up to" in told(lines(day("time,kwh"), ["Tổng cộng", sum(KWH) + 100]))[1]


def test_subtotals_and_a_grand_total_each_cover_their_own_rows():
    rows = day("time,kwh").splitlines()
    halves = [*rows[:25], ["Subtotal", sum(KWH[:24])], *rows[25:], ["Subtotal", sum(KWH[24:])], ["Total", sum(KWH)]]
    assert told(lines(*halves)) == (expected(), "")


@pytest.mark.parametrize("name", ["Sản lượng ĐMT 990kWp", "Đồng Nai", "Công ty Lệ Thủy", "Energy M2"])
def test_a_name_in_the_heading_does_not_pass_the_bill_to_another_column(name):
    assert told(day(f"time,{name} (kWh)"))[0] == expected()
    assert "--column" in refusal(day(f"time,{name} (kWh),Tự dùng (kWh)", KWH, SUNNY))


def test_a_plan_is_read_only_where_it_is_alone():
    assert told(day("time,Kế hoạch (kWh)"))[0] == expected()
    assert "--column" in refusal(day("time,Expected energy (kWh),Yield", SUNNY, KWH))


@pytest.mark.parametrize(
    "title", ["Generated 2026-03-18 02:00 UTC", "Công ty TNHH GMT Việt Nam", "KST Vina", "Công ty TZ"]
)
def test_a_companys_name_or_a_time_of_printing_moves_no_clock(title):
    assert told(day(f"{title}\nstart,kwh"))[0] == expected()


@pytest.mark.parametrize("between", ["time,Export (kWh)", "End,Import (kWh)", "Time zone: Asia/Tokyo"])
def test_a_second_export_of_two_columns_is_refused(between):
    rows = day("time,Import (kWh)").splitlines()
    assert "other headings" in refusal(lines(*rows[:20], between, *rows[20:]))


@pytest.mark.parametrize(("heading", "status"), [("Battery status", "Disconnected"), ("Status", "No missing data")])
def test_another_things_status_or_a_denial_disowns_no_reading(heading, status):
    assert told(day(f"time,kwh,{heading}", KWH, [status] * 48)) == (expected(), "")


def test_a_code_that_every_night_has_is_kept_with_a_warning():
    values, warnings = told(day("time,kwh,status", SUNNY, [512 if kwh else 40960 for kwh in SUNNY]))
    assert (values, "40960" in warnings) == (expected(SUNNY), True)
