from typing import Any

from billing.management.settling import SettlingCommand
from billing.runs import compute_run, store_run
from dppa.commands import months_of
from dppa.language.messages import msg
from dppa.versions.ledger import sole_writer


class Command(SettlingCommand):
    help = "Settles months of the stored data into drafts"

    def work(self, **options: Any) -> None:
        ways = {"rules": options["rules"], "rounding": options["rounding"]}
        computed = [compute_run(month, user=None, **ways) for month in months_of(options)]
        with sole_writer():
            for run, settlement in computed:
                store_run(run, settlement)
        for run, _ in computed:
            self.note(msg("Run {number} is stored. `dppa serve` shows its drafts.", number=run.pk))
        self.finish(((settlement, run.pinned_terms) for run, settlement in computed), options)
