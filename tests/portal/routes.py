"""Reads routes.txt."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from django.db import transaction

GROUPS = {"BUYERS": "MILL KILN PARK", "MAKERS": "SUN WIND", "GRID": "EVNSPC EVNNPC"}
ISSUERS = "EVNSPC EVNNPC SUN WIND PARK"
EVERYONE = f"{' '.join(GROUPS.values())} NSMO EVN"
ROLES = {
    "viewer": "read",
    "preparer": "read data contracts billing money",
    "approver": "read contracts approve",
    "administrator": "read data contracts billing money approve administer",
}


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


def read_route(line, scene):
    """A method and an address, then any body, and then any right with the parties that get in."""
    method, url, *rest = re.sub(r"{(\w+)}", lambda name: str(scene[name[1]]), line).split()
    body = json.loads(rest.pop(0)[1:]) if rest and rest[0].startswith("+") else {}
    right, *names = rest or [""]
    allowed = " ".join({**GROUPS, "ALL": EVERYONE, "ISSUERS": ISSUERS}.get(name, name) for name in names).split()
    return Route(method, url, body, right, allowed, "{" in line.split()[1].partition("?")[0])


def listed_routes(scene):
    lines = Path(__file__).with_name("routes.txt").read_text().splitlines()
    return [read_route(line, scene) for line in lines if line and not line.startswith("#")]
