"""A customer's security (Decree 18/2025, art. 3): how much the law asks, cash deposits, and banks' guarantees."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse

from billing.inputs import terms_now
from billing.ledger.allocating import apply_advances
from billing.ledger.books import open_books, transfer
from billing.ledger.papers import paper_numbers
from billing.models import Account, Booking, Document, Guarantee, Heading, JournalEntry
from billing.money.interest import to_dong
from billing.money.keeping import require_keeper
from billing.money.telling import tell_parties
from contracts.deeds.subjects import Subject
from contracts.deeds.terms import AgreementTerms, terms_of
from contracts.inbox import Duty, assign
from contracts.models import Plant, Site, Task
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.clock import today
from dppa.language.messages import InputError, msg
from dppa.market.published import published_hours
from dppa.market.rates import rates_for
from dppa.settlement.exact import WH_PER_KWH
from dppa.settlement.periods import Month
from dppa.settlement.rates import RateName
from dppa.settlement.results import Bill, Kind
from dppa.settlement.site_rates import site_rates
from dppa.versions.ledger import latest_version, sole_writer

LEAST_MONTHLY_KWH = 1_000_000
LEAST_DAYS, MOST_DAYS = 10, 15
_DAYS_IN_A_MONTH = 30  # our reading
_NOTICE = timedelta(days=30)
_TOPIC = "guarantee "


@dataclass(frozen=True)
class Security:
    monthly_kwh: int
    monthly_value: Fraction | None  # at the normal-hours price, before VAT. None where no price is known.
    held: int

    @property
    def least(self) -> int | None:
        return self._for_days(LEAST_DAYS)

    @property
    def most(self) -> int | None:
        return self._for_days(MOST_DAYS)

    @property
    def shortfall(self) -> int:
        return max((self.least or 0) - self.held, 0)

    def _for_days(self, days: int) -> int | None:
        return None if self.monthly_value is None else to_dong(self.monthly_value * days / _DAYS_IN_A_MONTH)


def security_of(account: Account, day: date) -> Security | None:
    """None where the law asks none. A site counts with its last 12 months billed, or with none, as registered."""
    if (account.issuer.kind, account.party.kind) != (Organisation.Kind.DISTRIBUTOR, Organisation.Kind.CUSTOMER):
        return None
    sites = Site.objects.filter(owner=account.party, agreement__distributor=account.issuer)
    registered = {site.code: _registered_kwh(site, day) for site in sites}
    billed = _billed_kwh(account, day)
    monthly = {code: billed.get(code, own) for code, own in registered.items()}
    if max(sum(monthly.values()), sum(registered.values())) < LEAST_MONTHLY_KWH:
        return None
    prices = _normal_prices(sites, day)
    known = {code: price for code, price in prices.items() if price is not None}
    value = sum((monthly[code] * Fraction(price) for code, price in known.items()), Fraction(0))
    guaranteed = sum(one.amount for one in in_force(account.guarantees.all(), day))
    is_priced = bool(known) and len(known) == len(prices)
    return Security(
        to_dong(sum(monthly.values(), Fraction(0))), value if is_priced else None, account.deposit + guaranteed
    )


def in_force(guarantees: QuerySet[Guarantee], day: date) -> QuerySet[Guarantee]:
    return guarantees.filter(released_on=None, first__lte=day, last__gte=day)


def draw_deposit(account: Account, by: User, *, amount: int, reason: str) -> JournalEntry:
    """To pay the oldest debts."""
    require_keeper(account, by)
    with sole_writer():
        with open_books(by) as books:
            held = books.account(account.pk)
            if not 0 < amount <= held.balance:
                most = Decimal(max(held.balance, 0))
                raise InputError(msg("Only {amount} VND is open for that on {day}.", amount=most, day=books.today))
            number = next(paper_numbers(Booking.DEPOSIT_DRAWN, account.issuer, books.today.year))
            item = books.open_item(held, Booking.DEPOSIT_DRAWN, books.today, number=number)
            lines = transfer(amount, debit=Heading.DEPOSITS, credit=Heading.RECEIVABLE)
            entry = books.post_to(item, Booking.DEPOSIT_DRAWN, lines, number=number, memo=reason)
            apply_advances(books, [account.pk])
        audit(by, "draw deposit", f"account {account.pk}", after={"amount": amount, "reason": reason})
        text = msg("{name} has drawn {amount} VND of your deposit", name=account.issuer.name, amount=Decimal(amount))
        tell_parties([(account, text, entry.pk)])
    return entry


def add_guarantee(
    account: Account, by: User, *, bank: str, number: str, amount: int, first: date, last: date
) -> Guarantee:
    require_keeper(account, by)
    if last < first:
        raise InputError(msg("The last day is before the first."))
    details = {"bank": bank, "number": number, "amount": amount, "first": first, "last": last}
    with sole_writer():
        overlapping = account.guarantees.filter(released_on=None, first__lte=last, last__gte=first)
        if overlapping.filter(bank__iexact=bank, number__iexact=number).exists():
            problem = msg(
                "Guarantee {number} is already recorded for those days. To change it, release it first.", number=number
            )
            raise InputError(problem)
        guarantee = account.guarantees.create(**details)
        audit(by, "add guarantee", f"account {account.pk}", after=details)
        warn_of_ending_guarantees(today())
    return guarantee


def release_guarantee(guarantee: Guarantee, by: User) -> None:
    require_keeper(guarantee.account, by)
    with sole_writer():
        if Guarantee.objects.filter(pk=guarantee.pk, released_on=None).update(released_on=today()):
            audit(by, "release guarantee", f"account {guarantee.account_id}", before={"number": guarantee.number})
        warn_of_ending_guarantees(today())


def warn_of_ending_guarantees(day: date) -> None:
    """Both sides have the task until the guarantee is released, or a later one follows it."""
    unreleased = Guarantee.objects.filter(released_on=None)
    following = unreleased.filter(account=OuterRef("account"), last__gt=OuterRef("last"), pk__gt=OuterRef("pk"))
    ending = unreleased.filter(~Exists(following), last__lte=day + _NOTICE).select_related(
        "account__issuer", "account__party"
    )
    topics = []
    for guarantee in ending:
        account = guarantee.account
        title = msg(
            "Guarantee {number} of {name} ends on {day}",
            number=guarantee.number,
            name=account.party.name,
            day=guarantee.last,
        )
        path = reverse("account", args=[account.pk])
        topics.append(f"{_TOPIC}{guarantee.pk}")
        assign(topics[-1], [Duty(side, title, path, due_on=guarantee.last) for side in (account.issuer, account.party)])
    Task.objects.filter(topic__startswith=_TOPIC).exclude(topic__in=topics).delete()


def _registered_kwh(site: Site, day: date) -> Fraction:
    deed = Subject(site).deed_on(day)
    terms = terms_of(deed) if deed else None
    return Fraction(terms.registered_kwh or 0) if isinstance(terms, AgreementTerms) else Fraction(0)


def _billed_kwh(account: Account, day: date) -> dict[str, Fraction]:
    """Each site's monthly average, over the account's newest 12 months. A part of a month counts as that part."""
    bills = Document.objects.filter(issuer=account.issuer, recipient=account.party, kind=Kind.BILL, issued_on__lte=day)
    months = list(bills.order_by("-month").values_list("month", flat=True).distinct()[:12])
    latest = {
        (one.party, one.month): one.result
        for one in bills.filter(month__in=months).defer("parties").order_by("revision")
    }
    wh: Counter[str] = Counter()
    billed_months: dict[str, Fraction] = {}
    for (site, month), bill in latest.items():
        if isinstance(bill, Bill):
            days = Month.of(month).dates
            wh[site] += bill.consumed_wh
            billed_months[site] = billed_months.get(site, 0) + Fraction(
                sum(one in bill.days for one in days), len(days)
            )
    return {site: wh[site] / count / WH_PER_KWH for site, count in billed_months.items()}


def _normal_prices(sites: QuerySet[Site], day: date) -> dict[str, Decimal | None]:
    """Of those that are supplied in that day's month."""
    month = Month.of(day)
    version = latest_version()
    rates = rates_for(month, version)
    prices = {}
    for site in terms_now(month, version, Plant.objects.none(), sites).sites:
        timeline = site_rates(site, month, rates, published_hours()).timelines[RateName.RETAIL_NORMAL]
        rate = timeline.at(month.between(day, None).start)
        prices[site.code] = rate.value if rate else None
    return prices
