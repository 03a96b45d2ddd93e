"""The options with which a refused meter file would be read, found by trying them."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from dppa.language.messages import InputError, Message, msg
from dppa.sheets.grid import Grid
from dppa.sheets.limits import MEGABYTE, Limits
from dppa.sheets.meters.readings import read_meter_grids
from dppa.sheets.options import ALL_STEPS, CHOICES, Options, Report, Undecided
from dppa.sheets.sources import SourceFile, read_grids
from dppa.sheets.table import NoSuchTable

_SMALL = Limits(file_bytes=5 * MEGABYTE, rows=100_000)  # Each try reads it again.
_MOST_CHOICES = 8
_MOST_QUESTIONS = 6
# Where only the user knows the answer: what to show, and what to try it with.
_OPEN: dict[str, tuple[str, object]] = {
    "meter": ("CODE", "M"),
    "multiplier": ("N", Decimal(1)),
    "zone": ("NAME", "UTC+7"),
}


def with_working_options(error: InputError, files: Sequence[SourceFile], options: Options) -> InputError:
    """The refusal, as a command prints it."""
    hint = _working_options(files, options) if isinstance(error, Undecided | NoSuchTable) else None
    return InputError(*error.problems, hint) if hint else error


def _working_options(files: Sequence[SourceFile], options: Options) -> Message | None:
    """None where the files are too large to try, or read as they are."""
    try:
        grids = [grid for file in files[:_MOST_CHOICES] for grid in read_grids(file, _SMALL)]
    except InputError:
        return None
    flags: list[str] = []
    error = _refusal(grids, options)
    while isinstance(error, Undecided) and len(flags) < _MOST_QUESTIONS:
        name = error.option
        tried = {answer: _refusal(grids, _with(options, name, answer)) for answer in _answers(error)}
        working = [answer for answer, after in tried.items() if _is_progress(after, name)]
        if not working:
            return None
        shown = (
            _OPEN[name][0]
            if name in _OPEN and not error.choices
            else "|".join(shlex.quote(str(one)) for one in working)
        )
        flags.append(f"--{name} {shown}")
        options, error = _with(options, name, working[0]), tried[working[0]]
    if isinstance(error, NoSuchTable):
        return msg(
            "To read it anyway, mark its rows and columns, as in: --header-row 1 --time-columns A --value-columns B"
        )
    if error or not flags:
        return None
    return msg(
        "These options would work. Of several with | between them, give the one that is true: {flags}",
        flags=" ".join(flags),
    )


def _answers(error: Undecided) -> Sequence[object]:
    if error.choices:
        return error.choices[:_MOST_CHOICES]
    if error.option in _OPEN:
        return [_OPEN[error.option][1]]
    return ALL_STEPS if error.option == "minutes" else CHOICES.get(error.option, ())


def _with(options: Options, name: str, answer: Any) -> Options:
    return replace(options, **{name: answer})


def _is_progress(error: InputError | None, name: str) -> bool:
    return error is None or (isinstance(error, Undecided) and error.option != name)


def _refusal(grids: Sequence[Grid], options: Options) -> InputError | None:
    try:
        read_meter_grids(grids, options, Report(), _SMALL)
    except InputError as error:
        return error
    return None
