"""The time zone that a table states, by its offset or by its name."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from dppa.language.messages import msg
from dppa.sheets.grid import as_text, quoted
from dppa.sheets.headings import TIME_HEADINGS
from dppa.sheets.numbers import is_number
from dppa.sheets.options import Options, Undecided
from dppa.sheets.stamps import VIETNAM_OFFSET, zone_in
from dppa.sheets.table import Table
from dppa.sheets.text import fold, squash, words_of

VIETNAM = timezone(timedelta(minutes=VIETNAM_OFFSET))
_ZONE_LABELS = ("timezone", "tz", "muigio", "utcoffset", "gmtoffset")
_ANNOUNCED = re.compile(r"(?:\btime ?zone|^tz|\bmui gio|\b(?:utc|gmt) offset)\b ?(.*)")
_ABOUT_TIMES = re.compile(r"\b(times?|timestamps?|thoi (gian|diem)|gio)\b")
_PRINTED = re.compile(r"\b(generated|exported|printed|created|downloaded|xuat|in luc|tao luc|lap luc)\b")
_ALL_TIMES_ARE = re.compile(r"\btimes (are|in)\b")
_REGIONS = ("africa/", "america/", "asia/", "atlantic/", "australia/", "etc/", "europe/", "pacific/", "us/")
_IANA = re.compile(r"\b[A-Za-z]+/[A-Za-z_/+-]+[0-9]*")
_BARE_OFFSET = re.compile(r"^([-+]? ?\d{1,2}(?:[:.]?\d\d?)?)$|\(([-+]\d{1,2}:?\d\d)\)")
_LOCAL = re.compile(r"\b(ict|viet ?nam|vn|ha ?noi|ho chi minh|sai ?gon|bangkok|indochina|se asia|local|dia phuong)\b")
# CST, IST and the like each mean several zones, and are left to the user.
_SHORT_NAMES = {"sgt": "Asia/Singapore", "hkt": "Asia/Hong_Kong", "jst": "Asia/Tokyo", "kst": "Asia/Seoul"}
_PLACES = {
    **dict.fromkeys(("china", "beijing", "shanghai", "bac kinh", "trung quoc"), "Asia/Shanghai"),
    **{"singapore": "Asia/Singapore", "japan": "Asia/Tokyo", "tokyo": "Asia/Tokyo", "korea": "Asia/Seoul"},
    "malaysia": "Asia/Kuala_Lumpur",
}
_PLACES_TIME = re.compile(rf"\b({'|'.join(_PLACES)}) (standard )?time\b|\bgio ({'|'.join(_PLACES)})\b")
_UNCLEAR = re.compile(r"\b(cst|cdt|est|edt|pst|pdt|mst|cet|cest|eet|bst|ist|aest|aedt)\b")


def zone_named(text: str) -> tzinfo | None:
    """From an offset, a name such as Asia/Shanghai, or a short name that only one zone has."""
    for name in _IANA.findall(text):
        if name.lower().startswith(_REGIONS) and name.lower() in _known_zones():
            return ZoneInfo(_known_zones()[name.lower()])
    offset = _offset_in(text)
    if offset is not None and abs(offset) < 24 * 60:
        return timezone(timedelta(minutes=offset))
    words = fold(text)
    if place := _PLACES_TIME.search(words):
        return ZoneInfo(_PLACES[place[1] or place[3]])
    return next((ZoneInfo(_SHORT_NAMES[word]) for word in words.split() if word in _SHORT_NAMES), None)


def _offset_in(text: str) -> int | None:
    """As `zone_in`, and from a bare +08:00 or the Vietnamese for UTC."""
    if "quoc te" in fold(text):
        return 0
    bare = _BARE_OFFSET.search(text.replace("−", "-"))
    if not bare:
        return zone_in(text)
    figure = bare[1] or bare[2]
    return zone_in(f"UTC{figure}" if figure[0] in "+-" else f"UTC+{figure}")


def stated_zone(table: Table, options: Options) -> tzinfo:
    """The user's word first, then the time's heading, a column of zones, and the titles."""
    if options.zone:
        return _announced(table, options.zone)
    for label in (table.label(name) for name in TIME_HEADINGS if name in table):
        for text in (label, words_of(label)):
            if not text.isdigit() and (zone_named(text) or _UNCLEAR.search(fold(text))):
                return _announced(table, text)
    return _zone_of_column(table) or _zone_of_titles(table) or VIETNAM


def _zone_of_column(table: Table) -> tzinfo | None:
    for position, label in table.free.items():
        column = table.body.columns[position]
        has_names = as_text(column.cells[-1]).lower().startswith(_REGIONS)
        if squash(label) in _ZONE_LABELS or has_names:
            texts = [as_text(cell) for cell in column.cells if cell is not None]
            zones = {_announced(table, text) for text in texts}
            if len(zones) > 1:
                raise _unknown(table, ", ".join(texts))
            return next(iter(zones), None)
    return None


def _zone_of_titles(table: Table) -> tzinfo | None:
    """A company may be called GMT or KST, and a report may say when it was printed."""
    titles = table.titles
    for before, title, following in zip(["", *titles], titles, [*titles[1:], ""], strict=False):
        words = fold(title)
        if announced := _ANNOUNCED.search(words):
            return _announced(table, re.sub(r"^[^:0-9]*:", "", title).strip() if announced[1] else following)
        if _PRINTED.search(words) or (title[0].isdigit() and _PRINTED.search(fold(before))) or is_number(title):
            continue
        is_about_times = _ABOUT_TIMES.search(words) or re.search(r"\d:\d\d|[(/]|(utc|gmt) ?[-+−]", title.lower())
        if (is_about_times or " " not in words) and zone_named(title):
            return zone_named(title)
        if _ALL_TIMES_ARE.search(words) and (_UNCLEAR.search(words) or words.endswith(" time")):
            return _announced(table, title)
    return None


def _announced(table: Table, text: str) -> tzinfo:
    """Of a text that is known to name a zone."""
    words = fold(text)
    if zone := zone_named(text):
        return zone
    if not words or _LOCAL.search(words):
        return VIETNAM
    for place, name in _PLACES.items():
        if re.search(rf"\b{place}\b", words):
            return ZoneInfo(name)
    raise _unknown(table, text)


def _unknown(table: Table, text: str) -> Undecided:
    problem = msg(
        "the time zone {zone} is not clear. Name it, as UTC+8 or Asia/Shanghai: --zone NAME.", zone=quoted(text)
    )
    return Undecided(table.body.place.says(problem), option="zone")


@cache
def _known_zones() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}
