"""What is due, from whom, and why."""

from datetime import date

import pytest

from billing.documents.amounts import amounts_of, document_rows
from billing.documents.review import Item
from billing.documents.verifying import discrepancies
from billing.models import Document, Draft, Run
from contracts.models import Site
from dppa.accounts.immutability import unprotect
from dppa.accounts.models import Organisation
from dppa.settlement.engine import settle
from tests.cases import LEVELS, MILL_TOTAL, TABLES, day_of, prices, readings
from tests.engine.one_day import DAY, contract, day, series
from tests.engine.test_zones_and_wires import TENANTS, wire
from tests.issuing.months import issue, parties, review_of, run
from tests.money.books import copy_of

pytestmark = pytest.mark.usefixtures("settled")
LOWER = {"readings": readings(**LEVELS | {"L1": day_of(300, {0: 200})})}
SUSPENDED = {"suspensions": "party,from,to\nMILL,,"}


def test_every_kinds_amounts_add_up_to_its_total():
    changes = {"zone_customers": TENANTS, "wires": (wire(1000, days=DAY),), "contracts": (contract(vat=True),)}
    outcomes = settle(day(**changes, A=series(100), B=series(0), W=series(10))).outcomes
    amounts = {party: amounts_of(figures) for (_, party), figures in outcomes.items()}
    assert [sum(amounts[party].values()) for _, party in outcomes] == [figures.total for figures in outcomes.values()]
    assert (amounts["Z3"], amounts["Z2"]) == ({"fee": 144_000, "vat": 14_400}, {})


def test_each_issuer_reviews_its_own_and_a_corporation_its_companys():
    corporation = Organisation.objects.get(code="EVNSPC")
    assert [parties(review_of(code).due) for code in ("EVNSPC", "SUN", "NSMO")] == [["MILL"], ["F1"], ["SUN", "WIND"]]
    assert review_of("EVNSPC").total == MILL_TOTAL
    Organisation.objects.filter(code="EVNNPC").update(parent=corporation)
    assert [parties(review_of(code).due) for code in ("EVNSPC", "EVNNPC")] == [["KILN", "MILL"], ["KILN"]]
    assert parties(review_of("EVNSPC", Site.objects.get(code="KILN")).due) == ["KILN"]


def test_another_months_documents_do_not_count_as_issued():
    bill = issue(Site.objects.get(code="MILL"))["MILL"]
    copy_of(bill, 1, party="KILN", sequence=2, month=date(2025, 6, 1))
    assert issue()["KILN"].revision == 0


def test_a_wrong_distributor_credits_its_bill_and_the_right_one_issues_its_own(dppa, case):
    issue()
    dppa("load", case(sites=TABLES["sites"].replace("EVNSPC", "EVNNPC")))
    run()
    due = [[(item.party, item.total) for item in review_of(code).due] for code in ("EVNSPC", "EVNNPC")]
    assert due == [[("MILL", -MILL_TOTAL)], [("MILL", MILL_TOTAL)]]


def test_an_adjustment_prints_the_change_alone(dppa, case):
    issue()
    dppa("load", case(**LOWER))
    run()
    adjustment = issue()["MILL"]
    assert (adjustment.issuer.code, adjustment.revision) == ("EVNSPC", 1)
    assert [row.amount for row in document_rows(adjustment)] == [-119_000, -9_520, -128_520]
    assert len(document_rows(adjustment.adjusts)) == 9  # six lines, the subtotal, VAT and the total


def test_an_original_is_due_even_for_nothing_and_a_held_one_is_not(dppa, case):
    dppa("load", case(readings=readings(**LEVELS | {"L1": 0, "L2": day_of(1, {0: -1})})))
    run()
    assert [(item.party, item.total) for item in review_of("EVNSPC").due] == [("MILL", 0)]
    assert (parties(review_of("EVNNPC").held), review_of("EVNNPC").due) == (["KILN"], [])


def test_a_generator_waits_for_the_distributors_run_and_is_not_blocked(dppa, case):
    assert review_of("SUN").awaited == []
    dppa("load", case(**LOWER))
    generators, distributors = review_of("SUN"), review_of("EVNSPC")
    assert (generators.due, generators.blocked, [one.code for one in generators.awaited]) == ([], [], ["EVNSPC"])
    assert (parties(distributors.blocked), distributors.awaited) == (["MILL"], [])


def test_a_stale_month_that_is_already_issued_blocks_nothing(dppa, case):
    issue()
    dppa("load", case(**LOWER))
    assert (parties(review_of("EVNSPC").stale), review_of("EVNSPC").blocked) == (["MILL"], [])


def test_each_adjustment_names_what_changed_since_the_one_before(dppa, case):
    def causes(**changes):
        run(**changes)
        return [cause["en"] for cause in issue()["MILL"].causes]

    issue()
    dppa("load", case(**LOWER))
    assert causes() == ["Meter readings changed."]
    dppa("load", case(**LOWER, prices=prices(1001)))
    assert causes() == ["Spot prices changed."]
    assert causes(rules="draft-2025") == ["The rules or the rounding changed."]
    assert {document.adjusts.revision for document in Document.objects.filter(revision__gt=0)} == {0}


def test_a_month_is_cancelled_by_the_latest_run_that_covered_it_and_can_come_back(dppa, case, user):
    original = issue()["F1"]
    dppa("load", case(**SUSPENDED))
    dropping = run(user=user("EVNSPC"))
    run(user=user("EVNNPC"))
    run(site=Site.objects.get(code="KILN"))
    for month, finished_at in ((date(2025, 7, 1), None), (date(2025, 6, 1), dropping.finished_at)):
        other = Run.objects.get(pk=dropping.pk)
        other.pk, other.month, other.finished_at = None, month, finished_at
        other.save()
    cancellation = issue(Site.objects.get(code="MILL"))["F1"]
    assert (cancellation.total, cancellation.figures, cancellation.run) == (-original.total, None, dropping)
    assert list(discrepancies(Document.objects.all())) == []
    dppa("load", case(suspensions="party,from,to"))
    assert [item.stale for item in review_of("SUN").items] == [["terms"]]
    run()
    again = issue()["F1"]
    assert (again.total, again.causes[0]["en"]) == (original.total, "Contract terms, shares or dates changed.")


@pytest.mark.parametrize(
    ("last_month", "total", "unusual"),
    [(100, 130, False), (100, 131, True), (100, 69, True), (-100, -70, False), (None, 5, False), (100, None, False)],
)
def test_a_total_is_unusual_past_30_percent(last_month, total, unusual):
    item = Item(kind="bill", party="", run=None, draft=Draft(total=total), issued=[], stale=[], last_month=last_month)
    assert item.is_unusual is unusual


def test_a_cancelled_month_is_not_unusual():
    assert not Item(kind="bill", party="", run=None, draft=None, issued=[], stale=[], last_month=100).is_unusual


def test_last_month_is_that_months_current_draft():
    draft = Draft.objects.get(party="MILL")
    for month, total, is_current in ((6, 7, True), (6, 8, False), (5, 9, True)):
        draft.pk, draft.month, draft.total, draft.is_current = None, date(2025, month, 1), total, is_current
        draft.save()
    assert [item.last_month for item in review_of("EVNSPC").items] == [7]


@pytest.mark.parametrize(
    "tampering",
    [
        lambda bill: {"total": 1},
        lambda bill: {"total": 1, "amounts": {"c_bl": 1}},
        lambda bill: {"figures": bill.figures | {"consumed_wh": 1}},
        lambda bill: {"party": "NOBODY"},
    ],
    ids=["total", "amounts", "figures", "party"],
)
def test_verifying_finds_each_kind_of_tampering(tampering):
    unprotect()
    bill = issue()["MILL"]
    Document.objects.filter(number=bill.number).update(**tampering(bill))
    assert [str(problem)[:21] for problem in discrepancies(Document.objects.all())] == [bill.number]


def test_verifying_finds_a_gap_in_the_numbers():
    unprotect()
    Document.objects.filter(number=issue()["SUN"].number).update(sequence=3)
    assert [str(problem) for problem in discrepancies(Document.objects.all())] == [
        "The numbers of GN-NSMO-2025 have a gap."
    ]
