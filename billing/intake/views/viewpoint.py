"""The month on a page, as it stands now or as it stood at a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.http import Http404
from django.utils import timezone

from billing.models import Draft, Run
from dppa.accounts.access import MemberRequest
from dppa.clock import wall_clock
from dppa.settlement.periods import FIRST_YEAR, INTERVALS_PER_DAY, LAST_YEAR, Month
from dppa.versions.ledger import latest_version


@dataclass(frozen=True)
class Viewpoint:
    month: Month
    version: int
    now: datetime
    run: Run | None
    runs: Sequence[Run]

    @property
    def query(self) -> str:
        """Keeps a link on the same run."""
        return f"?run={self.run.pk}" if self.run else ""

    @property
    def previous(self) -> Month:
        return max(self.month.plus(-1), Month(FIRST_YEAR, 1))

    @property
    def following(self) -> Month:
        return min(self.month.plus(1), Month(LAST_YEAR, 12))

    def day(self, number: int) -> tuple[date, slice]:
        """A day of the month, and its half-hours."""
        if not 1 <= number <= len(self.month.dates):
            raise Http404
        return self.month.dates[number - 1], slice((number - 1) * INTERVALS_PER_DAY, number * INTERVALS_PER_DAY)


def viewpoint(request: MemberRequest, month: Month) -> Viewpoint:
    drafts = Draft.objects.visible_to(request.organisation).filter(month=month.first_day)
    own = Run.objects.filter(pk__in=drafts.values("run")).defer("warnings")
    runs = list(own.order_by("-pk"))
    run = next((run for run in runs if str(run.pk) == request.GET.get("run")), None)
    if request.GET.get("run") and not run:
        raise Http404
    if run:
        return Viewpoint(month, run.version, wall_clock(run.started_at), run, runs)
    return Viewpoint(month, latest_version(), wall_clock(timezone.now()), None, runs)
