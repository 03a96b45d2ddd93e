"""The time zone that a table states, by its offset or by its name."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from dppa.language.messages import msg
from dppa.sheets.grid import as_text, quoted
from dppa.sheets.headings import TIME_HEADINGS
from dppa.sheets.options import Options, Undecided
from dppa.sheets.stamps import VIETNAM_OFFSET, zone_in
from dppa.sheets.table import Table
from dppa.sheets.text import fold, squash

VIETNAM = timezone(timedelta(minutes=VIETNAM_OFFSET))
_ZONE_LABELS = ("timezone", "tz", "muigio")
_ANNOUNCED = re.compile(r"\b(time ?zone|tz|mui gio)\b ?(.*)")
_REGIONS = ("africa/", "america/", "asia/", "atlantic/", "australia/", "etc/", "europe/", "pacific/", "us/")
_IANA = re.compile(r"\b[A-Za-z]+/[A-Za-z_/+-]+[0-9]*")
_BARE_OFFSET = re.compile(r"[-+]\d{1,2}(:?\d\d)?")
_LOCAL = re.compile(r"\b(ict|viet ?nam|vn|ha ?noi|ho chi minh|sai ?gon|bangkok|indochina|se asia|local|dia phuong)\b")
# CST, IST and the like each mean several zones, and are left to the user.
_SHORT_NAMES = {"sgt": "Asia/Singapore", "hkt": "Asia/Hong_Kong", "jst": "Asia/Tokyo", "kst": "Asia/Seoul"}
_PLACES = {
    **dict.fromkeys(("china", "beijing", "shanghai", "bac kinh", "trung quoc"), "Asia/Shanghai"),
    **{"singapore": "Asia/Singapore", "japan": "Asia/Tokyo", "tokyo": "Asia/Tokyo", "korea": "Asia/Seoul"},
}
_PLACES_TIME = re.compile(rf"\b({'|'.join(_PLACES)}) (standard )?time\b|\bgio ({'|'.join(_PLACES)})\b")
_UNCLEAR = re.compile(r"\b(cst|cdt|est|edt|pst|pdt|mst|cet|cest|eet|bst|ist|aest|aedt)\b")


def zone_named(text: str) -> tzinfo | None:
    """From an offset, a name such as Asia/Shanghai, or a short name that only one zone has."""
    for name in _IANA.findall(text):
        if name.lower().startswith(_REGIONS) and name.lower() in _known_zones():
            return ZoneInfo(_known_zones()[name.lower()])
    offset = zone_in(f"UTC{text}" if _BARE_OFFSET.fullmatch(text) else text)
    if offset is not None and abs(offset) < 24 * 60:
        return timezone(timedelta(minutes=offset))
    words = fold(text)
    if place := _PLACES_TIME.search(words):
        return ZoneInfo(_PLACES[place[1] or place[3]])
    return next((ZoneInfo(_SHORT_NAMES[word]) for word in words.split() if word in _SHORT_NAMES), None)


def stated_zone(table: Table, options: Options) -> tzinfo:
    """The user's word first, then the time's heading, a column of zones, and the titles."""
    if options.zone:
        return _announced(table, options.zone)
    for label in (table.label(name) for name in TIME_HEADINGS if name in table):
        if zone_named(label) or _UNCLEAR.search(fold(label)):
            return _announced(table, label)
    for label, column in zip(table.labels, table.body.columns, strict=False):
        texts = [as_text(cell) for cell in column.cells if cell is not None] if squash(label) in _ZONE_LABELS else []
        zones = {_announced(table, text) for text in texts}
        if len(zones) > 1:
            raise _unknown(table, ", ".join(texts))
        if zones:
            return zones.pop()
    for title, following in zip(table.titles, [*table.titles[1:], ""], strict=False):
        announced = _ANNOUNCED.search(fold(title))
        if announced:
            said = re.sub(r"^[^:0-9]*:", "", title).strip() if announced[2] else following
            return _announced(table, said)
        if zone := zone_named(title):
            return zone
    return VIETNAM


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
