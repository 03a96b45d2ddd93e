"""A mapping as a file: the reader's options as JSON."""

import json
from dataclasses import fields
from pathlib import Path

import msgspec

from dppa.language.messages import msg
from dppa.sheets.grid import Place
from dppa.sheets.numbers import LARGEST
from dppa.sheets.options import ALL_STEPS, CHOICES, Options, chosen

_LONGEST = 100_000


def mapping_json(options: Options) -> bytes:
    return json.dumps(chosen(options), ensure_ascii=False, indent=1).encode()


def read_mapping(path: Path) -> Options:
    place = Place(str(path))
    if not path.is_file():
        raise place.error(
            msg("there is no such mapping. Download it from the portal's Upload page, and give its path.")
        )
    try:
        with path.open("rb") as file:
            given = json.loads(file.read(_LONGEST))
        options = msgspec.convert(given, Options)
    except (ValueError, RecursionError, msgspec.ValidationError):
        options = None
    if not options or given.keys() - {field.name for field in fields(Options)} or not _is_possible(options):
        raise place.error(msg("this is not a mapping. Download it from the portal again."))
    return options


def _is_possible(options: Options) -> bool:
    if any(getattr(options, name) not in (None, *choices) for name, choices in CHOICES.items()):
        return False
    multiplier = options.multiplier
    is_a_multiplier = multiplier is None or (multiplier.is_finite() and 0 < multiplier < LARGEST)
    return is_a_multiplier and options.minutes in (None, *ALL_STEPS)
