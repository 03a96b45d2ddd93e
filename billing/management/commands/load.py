from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from billing.loading import load_case
from dppa.accounts.models import Organisation
from dppa.commands import DppaCommand, add_reader_arguments, reader_options
from dppa.language.messages import msg, some
from dppa.sheets.cases.reading import read_case
from dppa.sheets.options import Report


class Command(DppaCommand):
    help = "Stores a case, all or nothing; loading it again stores only what changed"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("case", type=Path, help="a folder of tables, or one workbook")
        parser.add_argument("--provisional", action="store_true", help="the case's spot prices are not yet official")
        add_reader_arguments(parser)

    def work(self, **options: Any) -> None:
        report = Report()
        case = read_case(options["case"], reader_options(options), report)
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
