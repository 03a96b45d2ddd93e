"""Every scenario folder, straight from its files and through the database."""

import json

import pytest

from tests.cases import ROOT, SHARED, needs_shared, restricted

OWN = sorted((ROOT / "tests" / "scenarios").glob("*/expected*.json"))
REFERENCE = sorted([*SHARED.glob("cases/*/expected*.json"), *SHARED.glob("more-cases/halted-*/expected.json")])
OUTSIDE = [pytest.param(path, marks=needs_shared) for path in REFERENCE or [SHARED]]


@pytest.mark.parametrize("path", OWN + OUTSIDE, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_settle_and_run_meet_the_expected_figures(path, dppa, db):
    expected = json.loads(path.read_text("utf-8"))
    options = ["--month", expected["month"], "--rules", expected["rules"], "--json"]
    options += ["--rounding", "kwh"] if path.stem.endswith("kwh") else []
    settled = dppa("settle", path.parent, *options)
    assert settled.status == (3 if expected["held"] else 0), settled.err
    assert restricted(settled.json, expected) == expected

    assert dppa("load", path.parent).status == 0
    run = dppa("run", *options)
    assert (run.status, run.json) == (settled.status, settled.json)
    assert "Nothing changed" in dppa("load", path.parent).out
