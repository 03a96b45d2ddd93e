"""One shape for everything that a program can rely on, so that one rule finds every break."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Offer:
    """A function, a command, a route or the like. Later it may have more, and need less."""

    has: set[str] = field(default_factory=set)
    needs: set[str] = field(default_factory=set)


Offers = dict[str, Offer]


def breaks(released: Mapping[str, Offer], current: Mapping[str, Offer]) -> Iterator[str]:
    for name, promised in released.items():
        if name not in current:
            yield f"{name} is gone"
            continue
        for lost in sorted(promised.has - current[name].has):
            yield f"{name} no longer has {lost}"
        for demanded in sorted(current[name].needs - promised.needs):
            yield f"{name} now needs {demanded}"


def write_offers(offers: Offers, path: Path) -> None:
    """One on each line, so that the file can be searched."""
    with path.open("w", encoding="utf-8") as file:
        for name, offer in sorted(offers.items()):
            print(json.dumps([name, sorted(offer.has), sorted(offer.needs)], ensure_ascii=False), file=file)


def read_offers(path: Path) -> Offers:
    rows = map(json.loads, path.read_text("utf-8").splitlines())
    return {name: Offer(set(has), set(needs)) for name, has, needs in rows}
