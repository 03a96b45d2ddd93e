from typing import Any

from billing.management.settling import SettlingCommand
from billing.runs import run_month
from dppa.language.messages import msg


class Command(SettlingCommand):
    help = "Settles a month of the stored data into drafts"

    def work(self, **options: Any) -> None:
        run, settlement = run_month(options["month"], rules=options["rules"], rounding=options["rounding"])
        self.note(msg("Run {number} is stored. `dppa serve` shows its drafts.", number=run.pk))
        self.finish(settlement, run.pinned_terms, options)
