"""Whether a table's times mark the start or the end of each interval."""

import re
from collections.abc import Sequence

import numpy as np

from dppa.language.messages import Message, msg
from dppa.settlement.exact import Integers
from dppa.settlement.periods import Mask
from dppa.sheets.grid import Column
from dppa.sheets.options import ALL_STEPS
from dppa.sheets.stamps import DAY_MINUTES, parse_stamp
from dppa.sheets.text import fold

SIDE_LABELS = {"start": msg("start"), "end": msg("end")}
_WORDS = {
    "end": {"end", "ending", "closing", "preceding", "cuoi", "thuc"},
    "start": {"start", "starting", "beginning", "opening", "dau"},
}
_SIDE = "(end|ending|start|starting|beginning)"
_SIDE_IN_TITLE = re.compile(
    rf"\b({_SIDE} of (the |each |every )?(\d+ ?min\w* )?(interval|period|half hour|hour)"
    rf"|(interval|period|hour)s? {_SIDE}"
    rf"|time ?stamps? (\w+ ){{0,4}}{_SIDE}"
    rf"|times? (mark|label|convention)s? (the )?{_SIDE}"
    r"|(moc thoi gian|thoi diem ghi) (\w+ ){0,4}(cuoi|dau|ket thuc)"
    r"|preceding (\w+ )?(min\w*|interval|period|half hour|hour)"
    r"|(cuoi|dau|ket thuc) (cua )?(moi |tung )?(chu k[yi]|khoang))\b"
)
_DATE = re.compile(r"( on| at| date| ngay)? \d+ \w+ \d")


def stamp_note(side: str, why: Message) -> Message:
    return msg("times mark the {side} of each interval, {why}", side=SIDE_LABELS[side], why=why)


def side_in(label: str) -> str | None:
    return next((side for side, words in _WORDS.items() if words & set(fold(label).split())), None)


def side_in_titles(titles: Sequence[str]) -> str | None:
    """From a title such as "Timestamps: end of interval". One with a date gives the export's own period."""
    sides = set()
    for title, following in zip(titles, [*titles[1:], ""], strict=False):
        is_label = title.endswith(":") or bool(parse_stamp(following))
        said = f"{title} {following}" if is_label else title
        found = _SIDE_IN_TITLE.search(fold(said))
        if found and not _DATE.match(fold(said)[found.end() :]):
            sides.add(side_in(found[0]))
    return sides.pop() if len(sides) == 1 else None


def closing_midnights(days: Integers, clock: Integers, series: Column | None) -> Mask:
    """In file order, a 00:00 that follows its own date's last slot means 24:00."""
    owners = series.codes.astype(np.int64) if series else np.zeros(len(days), dtype=np.int64)
    nowhere = np.zeros(len(days), dtype=bool)
    # Repeated rows are left out, and a file that lists the newest first is turned round.
    _, firsts = np.unique((owners << 32) + days + clock, return_index=True)
    order = firsts[np.lexsort((firsts, owners[firsts]))]
    if (np.diff((days + clock)[order]) < 0).sum() * 2 > len(order):
        order = order[::-1]
    day, minute = days[order], clock[order]
    same_day = (np.diff(day) == 0) & (np.diff(owners[order]) == 0)
    wraps = same_day & (minute[1:] == 0)
    shuffled = (same_day & ~wraps & (np.diff(minute) < 0)).any()
    opens_at_midnight = (np.append(True, ~same_day) & (minute == 0) & np.append(same_day, False)).any()
    closes_day = wraps & np.append(~same_day[1:], True)[: len(wraps)] & np.isin(DAY_MINUTES - minute[:-1], ALL_STEPS)
    return nowhere if shuffled or opens_at_midnight or not closes_day.any() else clock == 0
