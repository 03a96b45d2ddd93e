"""The part of recording that runs inside the release: `python -m tools.releases.recording interface|data FOLDER`."""

import json
import sys
import tempfile
from pathlib import Path

import django

django.setup()

import time_machine
from django.utils import timezone

from dppa.commands import prepare_database
from tools.releases.filling import fill, lacking
from tools.releases.interface import PARTS
from tools.releases.offers import write_offers
from tools.releases.reading import read_everything


def _record_interface(folder: Path) -> None:
    for name, offers in PARTS.items():
        write_offers(offers(), folder / f"{name}.jsonl")


def _record_data(folder: Path) -> None:
    prepare_database()
    with tempfile.TemporaryDirectory() as scratch:
        tokens = fill(Path(scratch))
    if lacking():
        sys.exit(f"There is no row for: {', '.join(lacking())}. Add it to the demo, or to tools/releases/filling.py.")
    now = timezone.now()
    with time_machine.travel(now):
        readout = {"at": now.isoformat(), "tokens": tokens, "answers": read_everything(tokens)}
    (folder / "readout.json").write_text(json.dumps(readout), encoding="utf-8")


if __name__ == "__main__":
    what, target = sys.argv[1:]
    {"interface": _record_interface, "data": _record_data}[what](Path(target))
