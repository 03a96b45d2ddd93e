from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from dppa.commands import DppaCommand, prepare_database
from dppa.language.messages import msg
from dppa.operations.backups import restore_backup


class Command(DppaCommand):
    help = "Restores a backup into an empty database"
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def work(self, **options: Any) -> None:
        restored = restore_backup(options["file"])
        if restored.manifest:
            self.say(
                msg(
                    "This is the backup of {database} that release {release} made at {time}.",
                    database=restored.manifest.database,
                    release=restored.manifest.release,
                    time=restored.manifest.made_at.isoformat(" "),
                )
            )
        else:
            self.say(msg("This backup has no manifest, so it is checked against its own database."))
        self.say(
            msg(
                "Restored into {database}. Documents: {documents}; rows: {rows}; files: {files}.",
                database=restored.database,
                documents=restored.document_count,
                rows=restored.row_count,
                files=restored.file_count,
            )
        )
        self.warn(restored.warnings)
        prepare_database()
        self.say(msg("The backup is restored. Check it with `dppa verify`."))
