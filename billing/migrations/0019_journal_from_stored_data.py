"""Books every stored document and payment. No open amount changes, and what else does is listed in `UpgradeChange`.

It takes the arithmetic of a debt from `billing.debts`, since the stored balances must be those that the code checks.
"""

from collections import defaultdict
from datetime import date, datetime, time, timedelta, timezone
from itertools import count, pairwise

from django.core.management.color import no_style
from django.db import migrations
from django.utils.timezone import now

from billing.debts import Charge, Debt, Settlement, components_of, sign_of, stored, summed

VIETNAM = timezone(timedelta(hours=7))
AT_ONCE = 300
# Lines go before their entries, which seal them.
TABLES = ("Account", "Receipt", "OpenItem", "JournalLine", "JournalEntry", "Allocation", "UpgradeChange")


def start_of(day):
    return datetime.combine(day, time.min, VIETNAM)


def grouped(rows, key):
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def last_day_of(document):
    end = (document.figures or {}).get("days", {}).get("end")
    following = date.fromisoformat(end) if end else (document.month + timedelta(days=31)).replace(day=1)
    return following - timedelta(days=1)


class AsReleased:
    """One original with its adjustments, as release 1 reckoned it: a disputed amount was held back."""

    def __init__(self, chain, payments, contested):
        self.chain = chain
        self.payments = payments
        billed = sum(document.total for document in chain)
        still_open = billed - sum(payment.amount for payment in payments)
        self.sign = sign_of(billed)
        self.disputed = min(contested, max(still_open, 0))
        self.due = still_open - self.disputed

    def overdue(self, today):
        not_yet_due = sum(max(one.total * self.sign, 0) for one in self.chain if one.due_on >= today)
        return max(self.due * self.sign - not_yet_due, 0) * self.sign

    def dong_days(self, today):
        changes = {document.due_on for document in self.chain} | {payment.paid_on for payment in self.payments}
        edges = [*sorted(day for day in changes if day < today), today]
        return sum(self.bearing_interest(end) * (end - start).days for start, end in pairwise(edges)) * self.sign

    def bearing_interest(self, day):
        charged = sum(one.total for one in self.chain if one.due_on < day or one.total * self.sign < 0)
        paid = sum(payment.amount for payment in self.payments if payment.paid_on < day)
        return max((charged - paid - self.disputed) * self.sign, 0)


class Upgrade:
    def __init__(self, apps):
        self.apps = apps
        self.today = now().astimezone(VIETNAM).date()
        self.keys = {table: count(1) for table in TABLES}
        self.new = defaultdict(list)
        self.debts = {}
        self.sites = {("bill", code): pk for code, pk in self.all("contracts.Site").values_list("code", "pk")}
        for code, site in self.all("contracts.ForwardContract").values_list("code", "site"):
            self.sites["forward", code] = site
        self.contested = defaultdict(int)
        for dispute in self.all("billing.Dispute").filter(adjustment=None, refusal=""):
            self.contested[dispute.document_id] += dispute.amount

    def all(self, model):
        return self.apps.get_model(model)._default_manager.order_by("pk")

    def add(self, table, **fields):
        row = self.apps.get_model("billing", table)(pk=next(self.keys[table]), **fields)
        self.new[table].append(row)
        return row

    def book_everything(self):
        originals = self.all("billing.Document").filter(revision=0).exclude(kind="spot")
        keys = grouped(originals.values_list("issuer", "recipient", "pk"), lambda row: row[:2])
        batch = []
        for of_account in keys.values():
            batch += [pk for _, _, pk in of_account]
            if len(batch) >= AT_ONCE:
                self.book_accounts(batch)
                batch = []
        self.book_accounts(batch)

    def book_accounts(self, originals):
        """The keys are of all the originals of some accounts."""
        documents = self.all("billing.Document").defer("parties", "causes")
        adjustments = grouped(documents.filter(adjusts__in=originals).order_by("revision"), lambda one: one.adjusts_id)
        payments = grouped(self.all("billing.Payment").filter(document__in=originals), lambda one: one.document_id)
        by_pair = grouped(documents.filter(pk__in=originals), lambda one: (one.issuer_id, one.recipient_id))
        for (issuer, party), own in by_pair.items():
            account = self.add("Account", issuer_id=issuer, party_id=party)
            chains = {original.pk: [original, *adjustments[original.pk]] for original in own}
            self.debts = {}
            items = {key: self.book_chain(account, chain) for key, chain in chains.items()}
            self.book_payments(account, items, [payment for key in chains for payment in payments[key]])
            self.store_balances(account)
            for key, chain in chains.items():
                self.compare(items[key], chain, payments[key])
        for table in TABLES:
            self.apps.get_model("billing", table)._default_manager.bulk_create(self.new.pop(table, []), AT_ONCE)

    def open_item(self, account, kind, day, **fields):
        item = self.add("OpenItem", account=account, kind=kind, day=day, **fields)
        self.debts[item] = Debt()
        return item

    def post(self, item, charge, other_lines, **fields):
        account = item.account
        entry = self.add(
            "JournalEntry",
            issuer_id=account.issuer_id,
            kind=item.kind,
            day=charge.day,
            booked_on=charge.day,
            account=account,
            item=item,
            amount=charge.amount,
            due_on=charge.due_on,
            at=start_of(charge.day),
            **fields,
        )
        for heading, amount, component in [("receivable", charge.amount, ""), *other_lines]:
            self.add("JournalLine", entry=entry, heading=heading, amount=amount, component=component)
        self.debts[item].charges.append(charge)
        return entry

    def book_chain(self, account, chain):
        original = chain[0]
        item = self.open_item(
            account,
            "document",
            original.issued_on,
            number=original.number,
            document_id=original.pk,
            site_id=self.sites.get((original.kind, original.party)),
            basis=original.kind,
            subject=original.party,
            terms_on=last_day_of(original),
        )
        earned = "forward" if original.kind == "forward" else "revenue"
        for one in chain:
            lines = [("vat" if name == "vat" else earned, -amount, name) for name, amount in one.amounts.items()]
            charge = Charge(one.total, one.issued_on, one.due_on, components_of(one.amounts), bool(one.replaces_id))
            signed = {"author_id": one.prepared_by_id, "approved_by_id": one.approved_by_id}
            self.post(item, charge, lines or [(earned, 0, "")], number=one.number, document_id=one.pk, **signed)
        return item

    def book_payments(self, account, items, payments):
        reversals = {payment.reverses_id: payment for payment in payments if payment.reverses_id}
        waiting = sorted((payment for payment in payments if not payment.reverses_id), key=lambda one: one.pk)
        while waiting:
            payment = waiting.pop(0)
            item = items[payment.document_id]
            if waiting and is_set_off(payment, waiting[0], item.number):
                other_half = waiting.pop(0)
                self.settle(self.allocate(item, items[other_half.document_id], other_half))
            else:
                self.book_money(account, item, payment, reversals.get(payment.pk))

    def book_money(self, account, target, payment, reversal):
        """One below 0 was paid by the issuer, and recorded by its recipient."""
        is_received = payment.amount > 0
        receipt = self.add(
            "Receipt",
            holder_id=account.issuer_id if is_received else account.party_id,
            day=payment.paid_on,
            amount=abs(payment.amount),
            reference=payment.reference,
            is_entered=True,
            document_id=payment.document_id,
            is_reversed=bool(reversal),
        )
        item = self.open_item(account, "receipt" if is_received else "payout", payment.paid_on, receipt=receipt)

        def post(row, **fields):
            charge = Charge(-row.amount, payment.paid_on, None)
            lines = [("bank", row.amount, "")]
            return self.post(item, charge, lines, receipt=receipt, author_id=row.recorded_by_id, **fields)

        entry = post(payment)
        allocation = self.allocate(item, target, payment)
        if reversal:
            post(reversal, reverses=entry)
            self.allocate(item, target, reversal, undoes=allocation)
        else:
            self.settle(allocation)

    def allocate(self, source, target, payment, **fields):
        return self.add(
            "Allocation",
            account=target.account,
            source=source,
            target=target,
            amount=payment.amount,
            day=payment.paid_on,
            seen_from=max(payment.paid_on, source.day, target.day),
            payment_id=payment.pk,
            author_id=payment.recorded_by_id,
            at=start_of(payment.paid_on),
            **fields,
        )

    def settle(self, allocation):
        for item, amount in ((allocation.target, allocation.amount), (allocation.source, -allocation.amount)):
            self.debts[item].settlements.append(Settlement(amount, allocation.day, allocation.seen_from))

    def store_balances(self, account):
        for item, debt in self.debts.items():
            item.open = debt.open
            item.unpaid = stored(debt.unpaid)
        standing = summed(debt.standing for debt in self.debts.values())
        account.balance = standing.balance
        account.unpaid = stored(standing.unpaid)
        account.first_due = standing.first_due

    def compare(self, item, chain, payments):
        """A row wherever interest can have run, since the rate that applies may have changed too."""
        before = AsReleased(chain, payments, sum(self.contested[document.pk] for document in chain))
        debt = self.debts[item]
        figures = {
            "due_before": before.due,
            "due_after": debt.open,
            "overdue_before": before.overdue(self.today),
            "overdue_after": debt.standing.overdue(self.today),
            "dong_days_before": before.dong_days(self.today),
            "dong_days_after": sum(one.amount * one.days for one in debt.stretches(self.today)),
        }
        is_same = before.due == debt.open and figures["overdue_before"] == figures["overdue_after"]
        if not is_same or figures["dong_days_before"] or figures["dong_days_after"]:
            self.add("UpgradeChange", account=item.account, item=item, day=self.today, **figures)

    def date_disputes(self):
        """The audit trail has their days. An open one under art. 48 gives its issuer's task a deadline."""
        entries = grouped(self.all("accounts.AuditEntry").filter(action="dispute"), lambda entry: entry.subject)
        for dispute in self.all("billing.Dispute").select_related("document__recipient"):
            document = dispute.document
            audited = entries[f"document {document.number}"]
            dispute.raised_on = audited.pop(0).at.astimezone(VIETNAM).date() if audited else document.issued_on
            if document.kind in ("bill", "zone", "wire") and document.recipient.kind == "customer":
                dispute.answer_by = dispute.raised_on + timedelta(days=7)
                self.all("contracts.Task").filter(topic=f"dispute {dispute.pk}").update(due_on=dispute.answer_by)
            dispute.save(update_fields=["raised_on", "answer_by"])


def is_set_off(first, second, number_of_first):
    """It was stored as two rows without a fingerprint, each with the other's number."""
    are_halves = not first.fingerprint and not second.fingerprint and first.amount == -second.amount
    return are_halves and second.reference == number_of_first


def book_stored_data(apps, editor):
    upgrade = Upgrade(apps)
    upgrade.book_everything()
    upgrade.date_disputes()
    models = [apps.get_model("billing", table) for table in TABLES]
    for statement in editor.connection.ops.sequence_reset_sql(no_style(), models):
        editor.execute(statement)


class Migration(migrations.Migration):
    dependencies = [("billing", "0018_ledger")]
    operations = [migrations.RunPython(book_stored_data)]
