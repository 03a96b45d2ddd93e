"""Adding and withdrawing versions."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db import transaction

from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.language.messages import InputError, Message, in_every_language, msg
from dppa.sheets.sources import SourceFile
from dppa.versions.models import Counter, Original, Version
from dppa.versions.originals import keep

MOST_NOTES_KEPT = 2000


def latest_version() -> int:
    return Counter.objects.values_list("latest", flat=True).first() or 0


@contextmanager
def sole_writer() -> Iterator[int]:
    """A transaction in which no one else changes versioned data. Yields the latest version."""
    with transaction.atomic():
        counter, _ = Counter.objects.select_for_update().get_or_create(pk=1)
        yield counter.latest


def add_version(
    kind: str,
    author: User | None,
    *,
    files: Iterable[SourceFile] = (),
    notes: Iterable[Message] = (),
    remark: str = "",
    withdraws: Version | None = None,
    changes_terms: bool = False,
) -> Version:
    """Call it inside the `sole_writer` that also stores the version's data."""
    with sole_writer() as latest:
        Counter.objects.update(latest=latest + 1)
        version = Version.objects.create(
            number=latest + 1,
            kind=kind,
            author=author,
            organisation=author.organisation if author else None,
            remark=remark,
            notes=[in_every_language(note) for note in list(notes)[:MOST_NOTES_KEPT]],
            withdraws=withdraws,
            changes_terms=changes_terms or kind in (Version.Kind.RATES, Version.Kind.WITHDRAWAL),
        )
        Original.objects.bulk_create(Original(version=version, name=file.name, digest=keep(file)) for file in files)
        audit(author, f"add {kind}", f"version {version.number}", after={"remark": remark})
    return version


def withdraw(version: Version, author: User | None, *, reason: str) -> Version:
    """What the version hid shows again. Runs that used it can still read it."""
    if author:
        author.require(version.right_needed)
    with sole_writer():
        if version.kind == Version.Kind.WITHDRAWAL:
            raise InputError(msg("A withdrawal cannot be withdrawn. Import the file again instead."))
        if version.kind == Version.Kind.SCHEDULES and author:
            raise InputError(msg("Both parties confirmed this schedule. To change it, upload a corrected one."))
        if Version.objects.filter(withdraws=version).exists():
            raise InputError(msg("Import {number} is already withdrawn.", number=version.number))
        if not reason.strip():
            raise InputError(msg("Give the reason for the withdrawal."))
        return add_version(Version.Kind.WITHDRAWAL, author, remark=reason.strip(), withdraws=version)


@contextmanager
def on_trial() -> Iterator[None]:
    """Whatever is stored inside is rolled back, with the e-mail that it would have sent."""
    with sole_writer():
        yield
        transaction.set_rollback(True)
