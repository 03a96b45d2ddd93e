from argparse import ArgumentParser
from typing import Any

from billing.management.settling import SettlingCommand, add_site_argument, chosen_site
from billing.runs import finish_run, plan_run, settle_part, waiting_parts
from billing.stored_results import party_names, stored_settlement
from dppa.commands import months_of
from dppa.language.messages import msg
from dppa.versions.ledger import sole_writer


class Command(SettlingCommand):
    help = "Settles months of the stored data into drafts"

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        add_site_argument(parser)

    def work(self, **options: Any) -> None:
        ways = {"rules": options["rules"], "rounding": options["rounding"], "site": chosen_site(options)}
        runs = [
            plan_run(month, user=None, assume_rates=options["assume_rates"], **ways) for month in months_of(options)
        ]
        for part in (part for run in runs for part in waiting_parts(run)):
            settle_part(part)
        with sole_writer():  # A month that is refused stops the whole range.
            for run in runs:
                finish_run(run)
        for run in runs:
            self.note(msg("Run {number} is stored. `dppa serve` shows its drafts.", number=run.pk))
        self.finish(((stored_settlement(run), party_names(run)) for run in runs), options)
