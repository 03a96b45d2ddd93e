"""What loading a case would change."""

from billing.changes.consequences import Touched, consequences
from billing.loading import Loaded, load_case
from dppa.accounts.models import User
from dppa.settlement.periods import Days
from dppa.sheets.cases.case import Case
from dppa.sheets.options import Report


def preview_load(
    case: Case, report: Report, *, provisional_prices: bool = False, author: User | None = None
) -> tuple[Loaded, list[Touched]]:
    """With the issued months whose money it would move. Nothing is stored."""
    tried = []

    def act() -> list[Days]:
        loaded = load_case(case, report, provisional_prices=provisional_prices, author=author, keeps_files=False)
        tried.append(loaded)
        return [*(change.span.days for change in loaded.changes), *(month.days for month in loaded.months)]

    touched = consequences(act, None, author.organisation if author else None, only_issued=True)
    return tried[0], touched
