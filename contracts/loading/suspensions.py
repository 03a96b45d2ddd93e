"""A case's suspensions. Within its months, they replace those stored for its parties."""

from datetime import datetime

from contracts import models
from contracts.terms import suspension_terms
from dppa.accounts.audit import audit
from dppa.clock import aware
from dppa.language.messages import msg
from dppa.settlement.parties import MARKET, Suspension
from dppa.settlement.periods import midnight
from dppa.sheets.cases.case import Case
from dppa.sheets.options import Report


def store_suspensions(case: Case, report: Report) -> int:
    """Returns how many were added or removed."""
    stored = {suspension_terms(row): row for row in models.Suspension.objects.select_related("plant", "site")}
    wanted = list(case.terms.suspensions)
    parties = {row.value[0].code for row in case.parties}
    if "suspensions" in case.tables:  # The market is shared with other cases, so one without the table says nothing.
        parties.add(MARKET)
    removed = 0
    for suspension, row in stored.items():
        rest = _outside(suspension, case)
        from_case = row.decision_id is None
        if (
            from_case
            and suspension.party in parties
            and suspension not in case.terms.suspensions
            and rest != [suspension]
        ):
            row.delete()
            wanted += rest
            removed += 1
            audit(None, "load", f"suspension {suspension.party}", before=suspension)
            report.warnings.append(
                msg(
                    "A stored suspension of {party} is not in the case, and was lifted for its months.",
                    party=suspension.party,
                )
            )
    added = [suspension for suspension in dict.fromkeys(wanted) if suspension not in stored]
    for suspension in added:
        models.Suspension.objects.create(
            plant=models.Plant.objects.filter(code=suspension.party).first(),
            site=models.Site.objects.filter(code=suspension.party).first(),
            start=aware(suspension.start) if suspension.start else None,
            end=aware(suspension.end) if suspension.end else None,
        )
        audit(None, "load", f"suspension {suspension.party}", after=suspension)
    return removed + len(added)


def _outside(suspension: Suspension, case: Case) -> list[Suspension]:
    if not case.days or not case.days.start or not case.days.end:
        return [suspension]
    first = midnight(case.days.start)
    end = midnight(case.days.end)
    begins = suspension.start or datetime.min
    ends = suspension.end or datetime.max
    if ends <= first or begins >= end:
        return [suspension]
    parts = []
    if begins < first:
        parts.append(Suspension(suspension.party, suspension.start, first))
    if ends > end:
        parts.append(Suspension(suspension.party, end, suspension.end))
    return parts
