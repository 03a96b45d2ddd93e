from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from dppa.commands import DppaCommand
from dppa.language.messages import msg
from dppa.operations.backups import make_backup


class Command(DppaCommand):
    help = "Writes the database and the stored files into one zip file, while the service runs"
    uses_database = False  # so that a backup before an upgrade does not itself upgrade

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def work(self, **options: Any) -> None:
        manifest = make_backup(options["file"].absolute())
        self.say(
            msg(
                "{database} is saved in {path}, and checked. Documents: {documents}; rows: {rows}; files: {files}.",
                database=manifest.database,
                path=options["file"],
                documents=manifest.document_count,
                rows=manifest.row_count,
                files=manifest.file_count,
            )
        )
