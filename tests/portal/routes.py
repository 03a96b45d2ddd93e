"""Reads routes.txt."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from django.db import transaction

GROUPS = {"BUYERS": "MILL KILN PARK", "MAKERS": "SUN WIND", "GRID": "EVNSPC EVNNPC"}
EVERYONE = f"{' '.join(GROUPS.values())} NSMO EVN"


@dataclass
class Route:
    method: str
    url: str
    body: dict
    right: str
    allowed: list
    names_object: bool

    def call(self, page, caller):
        """Whatever it changes is undone."""
        with transaction.atomic():
            if self.url.startswith("/api/"):
                response = caller.generic(self.method, self.url, json.dumps(self.body), "application/json")
            else:
                response = page.post(self.url, self.body) if self.method == "POST" else page.get(self.url)
            transaction.set_rollback(True)
        return response


def listed_routes(scene):
    found = []
    for line in Path(__file__).with_name("routes.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            method, url, *rest = re.sub(r"{(\w+)}", lambda name: str(scene[name[1]]), line).split()
            body = json.loads(rest.pop(0)[1:]) if rest[0].startswith("+") else {}
            allowed = " ".join({**GROUPS, "ALL": EVERYONE}.get(name, name) for name in rest[1:]).split()
            found.append(Route(method, url, body, rest[0], allowed, "{" in line.split()[1].partition("?")[0]))
    return found
