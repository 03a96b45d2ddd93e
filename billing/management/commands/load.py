from argparse import ArgumentParser
from decimal import Decimal
from pathlib import Path
from typing import Any

from billing.changes.loads import preview_load
from billing.loading import load_case
from dppa.accounts.models import Organisation
from dppa.commands import DppaCommand, add_reader_arguments, reader_options
from dppa.language.messages import msg, some
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.reading import read_case
from dppa.sheets.options import Report


class Command(DppaCommand):
    help = "Stores a case, all or nothing; loading it again stores only what changed"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("case", type=Path, help="a folder of tables, or one workbook")
        parser.add_argument("--provisional", action="store_true", help="the case's spot prices are not yet official")
        parser.add_argument("--preview", action="store_true", help="list what would change, and store nothing")
        add_reader_arguments(parser)

    def work(self, **options: Any) -> None:
        report = Report()
        case = read_case(options["case"], reader_options(options), report, to_settle=False)
        if options["preview"]:
            self._preview(case, report, provisional=options["provisional"])
            return
        loaded = load_case(case, report, provisional_prices=options["provisional"])
        self.tell(report)
        if loaded.version is None:
            self.say(msg("Nothing changed, so nothing was stored."))
            return
        self.say(
            msg(
                "Stored as import {number}. Parties, contracts, suspensions and rates changed: {terms}. {values}",
                number=loaded.version.number,
                terms=loaded.terms_changed,
                values=loaded.values.describe(),
            )
        )
        if case.months:
            self.note(msg("Next: dppa run --month {month}", month=str(case.months[-1])))
        if codes := list(
            Organisation.objects.filter(users=None).order_by("kind", "code").values_list("code", flat=True)
        ):
            self.note(
                msg("These have no user yet: {codes}. To add one: dppa adduser NAME CODE.", codes=some(codes, most=12))
            )

    def _preview(self, case: Case, report: Report, *, provisional: bool) -> None:
        loaded, touched = preview_load(case, report, provisional_prices=provisional)
        self.tell(report)
        if loaded.version is None:
            self.say(msg("Nothing would change."))
            return
        for change in loaded.changes:
            self.say(change.describe())
        self.say(loaded.values.describe())
        for one in touched:
            self.say(msg("{month} is issued, and would need adjustments:", month=str(one.month)))
            for moved in one.moved:
                amount = msg("held") if moved.change is None else Decimal(moved.change)
                named = msg("{title} {party}", title=moved.title, party=moved.party)
                self.say(msg("  {named} ({between}): {amount}", named=named, between=moved.between, amount=amount))
        if not touched:
            self.say(msg("No issued month would change."))
        self.note(msg("This was a preview. Nothing was stored."))
