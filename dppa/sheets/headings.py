"""What columns are called, in English and in Vietnamese. Earlier names win where a table has several."""

from collections.abc import Mapping

Headings = Mapping[str, tuple[str, ...]]


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


METER = names(
    "meter, meter code, meter id, meter no, meter number, metering point, mã điểm đo, mã công tơ, số công tơ,"
    "điểm đo, công tơ, mã ddo, tên điểm đo, meter name, serial"
)
MULTIPLIER = names("multiplier, hệ số nhân, hệ số nhân công tơ, hsn, hs nhân, hệ số")
DAY = names("date, day, ngày, ngày tháng, ngày giao dịch, ngày đo, trading date, trading day")
TIME_HEADINGS: Headings = {
    "start": names(
        "start, start time, interval start, period start, from, begin, bắt đầu, thời điểm bắt đầu,"
        "thời gian bắt đầu, giờ bắt đầu, đầu chu kỳ, từ giờ, từ"
    ),
    "end": names(
        "end, end time, interval end, interval ending, period end, period ending, to, kết thúc,"
        "thời điểm kết thúc, thời gian kết thúc, giờ kết thúc, cuối chu kỳ, đến giờ, đến"
    ),
    "time": names(
        "date time, timestamp, time, local time, thời điểm, thời gian, ngày giờ, thời điểm đo, thời gian đo,khung giờ"
    ),
    "hour": names("hour, giờ"),
    "day": DAY,
    "interval": names("interval, period, trading interval, interval no, chu kỳ, chu kì, chu kỳ giao dịch, ck"),
}
SITE = names("site, site code, địa điểm, mã địa điểm, khách hàng, mã khách hàng")
PERIOD_HEADINGS: Headings = {
    "from": names("from, from date, start, start date, từ ngày, từ, ngày bắt đầu, bắt đầu"),
    "to": names("to, to date, until, end, end date, đến ngày, đến, ngày kết thúc, kết thúc"),
}
