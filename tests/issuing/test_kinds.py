from datetime import date
from typing import get_args

import pytest

from billing.documents.amounts import amounts_of
from billing.documents.einvoice import has_einvoice
from billing.kinds import KINDS
from billing.models import Document, Draft
from billing.settlement_json import json_lines
from billing.statements import rows_of
from billing.terminal import settlement_lines
from contracts.deeds.subjects import Subject, listed_for
from contracts.party_kinds import plant_and_site
from dppa.accounts.models import Organisation
from dppa.settlement.engine import settle
from dppa.settlement.results import KIND_LABELS, Figures, Kind
from tests.engine.one_day import DAY, day, series
from tests.engine.test_zones_and_wires import TENANTS, surplus, wire


def test_every_kind_has_a_row_a_title_and_a_series_of_its_own():
    assert list(KINDS) == list(KIND_LABELS) == list(Kind)
    assert {facts.figures for facts in KINDS.values()} == set(get_args(Figures))
    series = [facts.series for facts in KINDS.values()]
    assert series[:6] == ["TD", "GN", "KH", "KC", "DR", "DD"]  # They are in issued numbers.
    assert len(set(series)) == len(series)


@pytest.mark.parametrize(
    "use",
    [
        lambda: Draft(kind="levy", figures={"total": 1}).result,
        lambda: Document(kind="levy", month=date(2025, 7, 1)).title,
        lambda: has_einvoice(Document(kind="levy")),
        lambda: listed_for(Organisation(), "levy"),
        lambda: Organisation(kind="levy").party_to("issuer", "recipient"),
    ],
)
def test_a_stored_kind_that_is_unknown_passes_for_no_other(use):
    with pytest.raises(ValueError, match="levy"):
        use()


@pytest.mark.parametrize("use", [amounts_of, rows_of, plant_and_site, lambda about: Subject(about).kind])
def test_figures_or_a_party_of_an_unknown_class_pass_for_no_other(use):
    with pytest.raises(AssertionError, match="unreachable"):
        use(object())


def test_a_month_of_every_kind_loses_none_on_its_way_out():
    wires = (wire(1000, days=DAY), surplus(code="ROOF", days=DAY))
    meters = {name: series(10) for name in ("A", "W", "OUT")}
    settlement = settle(day(zone_customers=TENANTS[:1], wires=wires, **meters))
    assert ({kind for kind, _ in settlement.outcomes}, settlement.holds) == (set(Kind), ())
    printed = "\n".join(settlement_lines(settlement, {"S": "Site", "P": "Plant"}, "en"))
    as_json = "".join(json_lines(settlement, "en"))
    for (kind, _), figures in settlement.outcomes.items():
        assert str(KIND_LABELS[kind]) in printed and f": {figures.total}" in as_json
