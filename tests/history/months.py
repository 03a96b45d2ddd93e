"""Whole months in which every half-hour is alike, so that any run of days can be worked out by hand.

SUN makes 1,000 kWh a half-hour, of which F1 gives MILL a quarter at 1,200. FMP is 1,000, k is 1 and K_PP 1.25.
"""

from collections import Counter
from datetime import date
from decimal import Decimal

from billing.changes import drafting
from billing.changes.proposals import answer, awaited, submit
from billing.models import Document
from contracts.models import Site
from dppa.accounts.models import User
from dppa.settlement.periods import Month
from tests.cases import CONTRACT_HEADINGS, MILL_SUBTOTAL, prices, readings

JULY, AUGUST = "2025-07", "2025-08"
LEVELS = {"G1": 1000, "G2": 2000, "L1": 300, "L2": 700}
PLANTS = "code,name,technology,capacity_mw,meters,owner,tax_code,from,to"
SITES = "code,name,distributor,purpose,voltage_kv,meters,owner,tax_code,from,to"
SUN = "SUN,Sun plant,solar,30,G1,Sun Co,,,"
WIND = "WIND,Wind plant,wind,30,G2,Wind Co,,,"
KILN = "KILN,Brick kiln,EVNNPC,manufacturing,110,L2,Brick Co,,,"
F1 = "F1,SUN,MILL,25,1200,matched,,"
F2 = "F2,WIND,KILN,50,1777,delivered,,"
NO_READINGS = {"readings": "meter,start,kwh", "prices": "start,fmp,k"}
SELLER, BUYER = "0000000017", "0000000024"  # made-up tax codes that pass their check

# A Sunday has no peak hours: 9,600 × (1,250 + 360.14 + 163.2) + 100 × (36 × 1,833 + 12 × 1,190)
SUNDAY_SUBTOTAL = 25_050_864
JULY_BILL = 884_338_327
DAILY_DIFFERENCE = 1_920_000  # 9,600 kWh × (1,200 − 1,000)


def mill(*, kv=22, meters="L1", owner="Cotton Co", tax="", distributor="EVNSPC", first="", last=""):
    return f"MILL,Cotton mill,{distributor},manufacturing,{kv},{meters},{owner},{tax},{first},{last}"


def mills_bill(first, last, month=7):
    days = [date(2025, month, day) for day in range(first, last + 1)]
    subtotal = sum(SUNDAY_SUBTOTAL if day.weekday() == 6 else MILL_SUBTOTAL for day in days)
    return int((subtotal * Decimal("1.08")).to_integral_value("ROUND_HALF_UP"))


def levels(month, **changes):
    """A change is a level for the whole month, or a list of each day's, in which None is no reading."""
    days = len(Month.parse(month).dates)
    by_day = {meter: own if isinstance(own, list) else [own] * days for meter, own in (LEVELS | changes).items()}
    return {meter: [level for level in own for _ in range(48)] for meter, own in by_day.items()}


def tables(month=JULY, *, sites=None, plants=(SUN, WIND), contracts=(F1, F2), meters=None, further="", **others):
    """`further` names further columns of the sites."""
    return {
        "plants": "\n".join([PLANTS, *plants]),
        "sites": "\n".join([f"{SITES},{further}".rstrip(","), *(sites or (mill(), KILN))]),
        "contracts": CONTRACT_HEADINGS + "\n".join(contracts),
        "prices": prices(start=f"{month}-01", count=Month.parse(month).intervals),
        "readings": readings(f"{month}-01", **levels(month, **meters or {})),
        **others,
    }


class Office:
    """The commands, and the portal's steps, on one installation."""

    def __init__(self, dppa, case, member):
        self.dppa, self.case, self.member = dppa, case, member

    def try_load(self, *arguments, flags=(), **changes):
        return self.dppa("load", self.case(**tables(*arguments, **changes)), *flags)

    def load(self, *arguments, **changes):
        outcome = self.try_load(*arguments, **changes)
        assert outcome.status == 0, outcome.err
        return outcome

    def run(self, month=JULY):
        return self.dppa("run", "--month", month, "--json").json

    def bills(self, month=JULY, site="MILL"):
        return [(bill["owner"], bill["total"]) for bill in self.run(month)["bills"] if bill["site"] == site]

    def difference(self, month=JULY):
        return sum(one["difference"] for one in self.run(month)["forwards"] if one["contract"] == "F1")

    def issue(self, month=JULY, *flags):
        """The new documents."""
        before = list(Document.objects.values_list("pk", flat=True))
        self.run(month)
        outcome = self.dppa("issue", "--month", month, *flags)
        assert outcome.status == 0, outcome.err
        return list(Document.objects.exclude(pk__in=before).order_by("pk"))

    def user(self, code, role="administrator"):
        return self.member(code, role).user

    def agree(self, drafted):
        """Submits it, and has everyone who is asked confirm it."""
        proposal = submit(drafted)
        while consent := awaited(proposal):
            approver, _ = User.objects.get_or_create(
                username=f"approver {consent.organisation_id}", role="approver", organisation=consent.organisation
            )
            answer(proposal, approver)
        return proposal

    def record(self, event, by="EVNSPC", party=None):
        return self.agree(
            drafting.of_event(party or Site.objects.get(code="MILL"), event, self.user(by), reason="1/BB")
        )

    def annul(self, source, by="NSMO"):
        return self.agree(drafting.of_annulment(source, self.user(by), reason="A mistake"))


def net(**filters):
    """What the documents add up to, by recipient."""
    sums = Counter()
    for name, total in Document.objects.filter(**filters).values_list("recipient__name", "total"):
        sums[name] += total
    return dict(sums)
