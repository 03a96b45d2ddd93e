from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from billing.closing.ageing import ageing_list
from billing.closing.journal import journal_xlsx
from billing.closing.paper import FORMATS
from billing.closing.periods import (
    close_month,
    closing_positions,
    journal_of,
    loose_ends,
    movements,
    movements_by_account,
)
from billing.closing.statements import reconciliation_record, statement_of_account
from billing.management.books import add_issuer_argument, chosen_issuer
from billing.models import Account
from dppa.accounts.models import Organisation
from dppa.commands import DppaCommand, add_months_argument, months_of
from dppa.language.messages import msg
from dppa.settlement.periods import Month
from dppa.sheets.writing import file_name


class Command(DppaCommand):
    help = "Closes a month of an issuer's books. What arrives for it later is booked in the open period"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_issuer_argument(parser)
        add_months_argument(parser)
        parser.add_argument(
            "--out", type=Path, metavar="FOLDER", help="for the journal, the ageing list and each account's papers"
        )

    def work(self, **options: Any) -> None:
        issuer = chosen_issuer(options)
        for month in months_of(options):
            is_new = close_month(issuer, month, None)
            self.warn(loose_ends(issuer, month))
            self.say(
                msg("{month} is closed.", month=month) if is_new else msg("{month} was already closed.", month=month)
            )
            self.say(movements(journal_of(issuer), month.days).describe())
            if options["out"]:
                self._write(Path(options["out"]), issuer, month)

    def _write(self, folder: Path, issuer: Organisation, month: Month) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / file_name(f"NK-{issuer.code}-{month}.xlsx")).write_bytes(journal_xlsx(issuer, month, self.language))
        papers = [ageing_list(issuer, month.dates[-1], closing_positions(issuer, month))]
        moved = movements_by_account(journal_of(issuer), month.days)
        for account in Account.objects.kept_by(issuer).select_related("issuer", "party"):
            if account.pk in moved and not moved[account.pk].is_empty:
                papers += [statement_of_account(account, month.days), reconciliation_record(account, month.days)]
        for paper in self.progress(papers, msg("Writing papers")):
            for suffix in FORMATS:
                (folder / file_name(f"{paper.name}.{suffix}")).write_bytes(paper.rendered(suffix, self.language))
