"""Seeded walks through loads, decisions, renames, sales, meter moves, annulments, runs and issues.

The walk keeps its own day-by-day account of who has what, and holds the product to it after every step.
"""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from random import Random

import pytest
from django.db.models import Sum

from billing.changes import drafting
from billing.inputs import stored_inputs
from billing.models import Document
from contracts import events
from contracts.models import Site
from dppa.accounts.models import Organisation
from dppa.metering.models import Meter
from dppa.settlement.engine import settle
from dppa.settlement.periods import Month, midnight
from dppa.versions.ledger import on_trial
from tests.cases import seeds
from tests.history.months import AUGUST, F2, JULY
from tests.history.test_loading import every_row

MONTHS = (JULY, AUGUST)
DAYS = [day for month in MONTHS for day in Month.parse(month).dates]
TAX_CODES = ("0000000017", "0000000024", "0000000031")
DISTRIBUTORS = ("EVNSPC", "EVNNPC")
STEPS = 14


def level(meter, day):
    """kWh in each half-hour. It differs by meter and day, so that a sum tells which days are in it."""
    return {"L1": 300, "L2": 700}[meter] + DAYS.index(day)


@dataclass(frozen=True)
class Holder:
    owner: str
    distributor: str
    meter: str
    is_supplied: bool = True


class Walk:
    def __init__(self, office, api, seed):
        self.office, self.api, self.random = office, api, Random(seed)
        first = {"MILL": Holder(TAX_CODES[0], "EVNSPC", "L1"), "KILN": Holder(TAX_CODES[1], "EVNNPC", "L2")}
        self.loaded = {(site, day): holder for site, holder in first.items() for day in DAYS}
        self.decided = []  # each with its source, its site, its first day, and the fields that it sets
        self.names = {code: f"Company {code}" for code in TAX_CODES}
        self.cases = {}
        for month in MONTHS:
            self.load(month)

    def holder(self, site, day):
        holder = self.loaded[site, day]
        for _, decided_for, first, fields in self.decided:
            if decided_for == site and day >= first:
                holder = replace(holder, **fields)
        return holder

    def load(self, month):
        days = Month.parse(month).dates
        rows = []
        for site in ("MILL", "KILN"):
            for holder, own in groupby(days, lambda day, site=site: self.loaded[site, day]):
                first, *_, last = list(own) * 2
                dates = f"{'' if first == days[0] else first},{'' if last == days[-1] else last}"
                facts = f"{holder.distributor},manufacturing,22,{holder.meter}"
                rows.append(f"{site},{site},{facts},{self.names[holder.owner]},{holder.owner},{dates}")
        self.cases[month] = {
            "sites": rows,
            "contracts": (f"F1,SUN,MILL,25,{self.random.randint(900, 1500)},matched,,", F2),
            "meters": {meter: [level(meter, day) for day in days] for meter in ("L1", "L2")},
        }
        self.office.load(month, **self.cases[month])

    def load_with(self, change, sites=None):
        """From some day to the end of its month."""
        month = self.random.choice(MONTHS)
        days = Month.parse(month).dates
        for site in sites or [self.random.choice(("MILL", "KILN"))]:
            for day in days[self.start_in(days) :]:
                self.loaded[site, day] = change(self.loaded[site, day])
        self.load(month)

    def start_in(self, days):
        return self.cut % len(days)

    # The steps

    def sell_in_a_case(self):
        buyer = self.random.choice(TAX_CODES)
        self.load_with(lambda holder: replace(holder, owner=buyer))

    def change_distributor_in_a_case(self):
        distributor = self.random.choice(DISTRIBUTORS)
        self.load_with(lambda holder: replace(holder, distributor=distributor))

    def swap_meters(self):
        if not all(self.holder(site, DAYS[-1]).is_supplied for site in ("MILL", "KILN")):
            return  # The meter that went to an ended site would show energy for no one, which is refused.
        self.load_with(lambda holder: replace(holder, meter="L2" if holder.meter == "L1" else "L1"), ("MILL", "KILN"))

    def rename(self):
        self.names[self.random.choice(TAX_CODES)] += " Ltd"
        self.load(self.random.choice(MONTHS))

    def sell_in_the_portal(self):
        site = self.random.choice(("MILL", "KILN"))
        hands = [replace(self.holder(site, day), meter="") for day in DAYS]
        if not hands[-1].is_supplied:
            return
        since = max(n for n in range(len(DAYS)) if n == 0 or hands[n - 1] != hands[-1])
        day = self.random.choice(DAYS[since:])
        buyer = self.random.choice([code for code in TAX_CODES if code != hands[-1].owner])
        sale = events.NewOwner(day=day, tax_code=buyer, company_name=self.names[buyer])
        proposal = self.office.record(sale, by="NSMO", party=Site.objects.get(code=site))
        self.decided.append((proposal.source, site, day, {"owner": buyer}))

    def terminate_or_suspend(self):
        site, day = self.random.choice(("MILL", "KILN")), self.random.choice(DAYS[1:])
        kind, ground = self.random.choice([("terminate", "voluntary"), ("suspend", "contract")])
        if any(source.decision and decided_for == site for source, decided_for, _, _ in self.decided):
            return
        ruling = drafting.Ruling(kind=kind, ground=ground, document="1/QĐ", effective=midnight(day))
        proposal = self.office.agree(
            drafting.of_decision(Site.objects.get(code=site), ruling, self.office.user("NSMO"))
        )
        self.decided.append((proposal.source, site, day, {"is_supplied": False} if kind == "terminate" else {}))

    def annul(self):
        if self.decided:
            source, *_ = self.decided.pop(self.random.randrange(len(self.decided)))
            self.office.annul(source)

    def run(self):
        self.office.run(self.random.choice(MONTHS))

    def issue(self):
        self.office.issue(self.random.choice(MONTHS))

    def step(self):
        self.cut = self.random.randrange(31)
        steps = [self.sell_in_a_case, self.change_distributor_in_a_case, self.swap_meters, self.rename, self.run]
        steps += [self.sell_in_the_portal, self.terminate_or_suspend, self.annul, self.annul, self.issue, self.issue]
        self.random.choice(steps)()

    # What must hold

    def each_wh_is_billed_once_and_documents_add_up(self, month):
        expected = Counter()
        for site in ("MILL", "KILN"):
            for day in Month.parse(month).dates:
                holder = self.holder(site, day)
                if holder.is_supplied:
                    expected[site, holder.owner, holder.distributor] += level(holder.meter, day) * 48_000

        fresh = settle(stored_inputs(Month.parse(month), sites=["MILL", "KILN"], plants=["SUN", "WIND"]))
        with on_trial():
            self.office.issue(month)
            documents = Document.objects.filter(month=f"{month}-01")
            bills = documents.filter(kind="bill").select_related("issuer", "recipient").order_by("pk")
            latest = {(one.party, one.recipient.tax_code, one.issuer.code): one.result for one in bills}
            sums = documents.values_list("kind", "party", "recipient").annotate(net=Sum("total")).order_by()
            issued = {tuple(key): net for *key, net in sums if net}
        assert {key: bill.consumed_wh for key, bill in latest.items() if bill} == expected
        settled = Counter()
        for kind, party, figures in fresh.entries:
            settled[kind, party, int(figures.sides.owner.key)] += figures.total
        assert issued == {key: total for key, total in settled.items() if total}

    def a_repeated_load_changes_nothing(self, month):
        before = every_row()
        self.office.load(month, **self.cases[month])
        assert every_row() == before

    def nobody_reads_anothers_day(self, month):
        meter = Meter.objects.get(code=self.random.choice(("L1", "L2")))
        for reader in Organisation.objects.filter(kind__in=("customer", "distributor")):
            response = self.api(reader.code).client.get(f"/api/v1/meters/{meter.pk}/readings/", {"month": month})
            rows = response.json() if response.status_code == 200 else []
            read = {date.fromisoformat(row["start"][:10]) for row in rows if row["kwh"]}
            for day in Month.parse(month).dates:
                [holder] = [one for site in ("MILL", "KILN") if (one := self.holder(site, day)).meter == meter.code]
                if holder.is_supplied:
                    assert (day in read) == (reader.tax_code == holder.owner or reader.code == holder.distributor)


@pytest.mark.parametrize("seed", seeds(range(6), quick=1))
def test_a_walk_through_ordinary_events(empty, api, seed):
    walk = Walk(empty, api, seed)
    for _ in range(STEPS):
        walk.step()
        for month in MONTHS:
            walk.each_wh_is_billed_once_and_documents_add_up(month)
        month = walk.random.choice(MONTHS)
        walk.a_repeated_load_changes_nothing(month)
        walk.nobody_reads_anothers_day(month)
    assert empty.dppa("verify").status == 0
