"""A backup is one zip file: `format`, `manifest.json`, the database dump, and `files/`. It holds no secret key."""

import logging
from pathlib import Path

from dppa.operations.backups._archive import FORMAT, Manifest
from dppa.operations.backups._restoring import Restored, restore_backup
from dppa.operations.backups._saving import make_backup

__all__ = ["FORMAT", "Manifest", "Restored", "back_up", "make_backup", "restore", "restore_backup"]

_log = logging.getLogger("dppa")


def back_up(target: Path) -> int:
    """`make_backup`, for a caller that wants only the count of files."""
    return make_backup(target).file_count


def restore(source: Path) -> None:
    """`restore_backup`, with its warnings sent to the log."""
    for warning in restore_backup(source).warnings:
        _log.warning("%s", warning)
