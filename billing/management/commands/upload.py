from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

from billing.intake.files import read_file
from billing.intake.importing import import_files, plan_import
from billing.intake.mappings import mapping_named
from billing.intake.permissions import UPLOAD_KINDS
from billing.intake.summaries import summaries
from dppa.commands import DppaCommand, add_reader_arguments, reader_options
from dppa.language.messages import msg
from dppa.settlement.exact import kwh
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.meters.suggesting import with_working_options
from dppa.sheets.options import Report
from dppa.sheets.sources import files_at
from dppa.versions.ledger import latest_version


class Command(DppaCommand):
    help = "Imports files of readings, prices, schedules, registers or rates, all or nothing"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="files, zips or folders")
        parser.add_argument("--kind", choices=[kind.value for kind in UPLOAD_KINDS], default="readings")
        parser.add_argument("--provisional", action="store_true", help="the spot prices are not yet official")
        parser.add_argument("--preview", action="store_true", help="show what would change, and store nothing")
        add_reader_arguments(parser)

    def work(self, **options: Any) -> None:
        kind, provisional = options["kind"], options["provisional"]
        name = options.get("mapping")
        how = reader_options(options, mapping_named(name, None) if name and not Path(name).is_file() else None)
        files, limits = [], COMMAND_LIMITS
        for file in self.progress([file for path in options["files"] for file in files_at(path)], msg("Reading files")):
            read = read_file(kind, file, how, None, limits)
            if read.error and kind == "readings":
                read.error = with_working_options(read.error, [file], read.options)
            files.append(read)
            limits = replace(limits, meter_months_used=limits.meter_months_used + files[-1].readings.meter_months)
        if options["preview"]:
            version, plan = None, plan_import(files, latest_version(), provisional=provisional)
        else:
            version, plan = import_files(kind, files, None, provisional=provisional)
        notes = [note for read in files for note in read.report.notes]
        notes += [
            msg("{file}: read with the choices remembered for its meter.", file=r.file.name)
            for r in files
            if r.remembered
        ]
        self.tell(Report(notes, [*(warning for read in files for warning in read.report.warnings), *plan.warnings]))
        for summary in summaries(plan.pending):
            self.say(
                msg(
                    "{name}, {span}: {figure}; half-hours missing: {missing}. {change}",
                    name=summary.name,
                    span=summary.span.describe(),
                    figure=msg("total {total}", total=kwh(summary.total_wh))
                    if summary.is_energy
                    else msg("average {average}", average=summary.average),
                    missing=summary.missing,
                    change=summary.change.describe(),
                )
            )
        if version:
            self.say(msg("Stored as import {number}. {values}", number=version.number, values=plan.change.describe()))
        elif options["preview"]:
            self.say(msg("A preview: nothing was stored. {values}", values=plan.change.describe()))
        else:
            self.say(msg("Nothing changed, so nothing was stored."))
