"""What is owed, by how long it is overdue, with the provision for doubtful debts of Circular 99/2025."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction

from dateutil.relativedelta import relativedelta

from billing.closing.paper import Paper
from billing.debts import Standing
from billing.money.interest import to_dong
from billing.money.positions import Position
from billing.money.sides import AGE_LABELS
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import details_of
from dppa.language.messages import msg

_PROVISIONS = ((36, 100), (24, 70), (12, 50), (6, 30))  # from so many months overdue, so many percent
_NOTE = msg(
    "The provision is 30% from 6 months overdue, 50% from 1 year, 70% from 2 and 100% from 3. It is not booked."
)


def ageing_list(issuer: Organisation, day: date, found: Iterable[Position]) -> Paper:
    rows: list[list[object]] = []
    totals = [0] * (len(AGE_LABELS) + 2)
    for position in found:
        standing = position.standing
        if standing.balance:
            figures = [*standing.aged(day), standing.balance, provision(standing, day)]
            totals = [so_far + figure for so_far, figure in zip(totals, figures, strict=True)]
            rows.append([position.account.party.name, position.account.party.tax_code, *figures])
    return Paper(
        title=msg("Ageing list"),
        name=f"TN-{issuer.code}-{day:%Y%m%d}",
        facts=[(msg("As of"), day), (msg("Currency"), "VND")],
        parties=[(msg("Seller"), details_of(issuer))],
        headings=(msg("Customer"), msg("Tax code"), *AGE_LABELS, msg("Balance"), msg("Provision")),
        rows=[*rows, [msg("Total"), None, *totals]],
        bold_rows=(len(rows),),
        notes=[_NOTE],
    )


def provision(standing: Standing, day: date) -> int:
    exact = Fraction(0)
    for due_on, amount in standing.late(day):
        percents = (percent for months, percent in _PROVISIONS if due_on + relativedelta(months=months) <= day)
        exact += max(amount, 0) * Fraction(next(percents, 0), 100)
    return to_dong(exact)
