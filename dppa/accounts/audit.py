"""Writing to the audit trail."""

from collections.abc import Iterable

import msgspec
from django.utils import timezone

from dppa.accounts.models import AuditEntry, User
from dppa.inserting import insert_all


def audit(actor: User | None, action: str, subject: str, *, before: object = None, after: object = None) -> None:
    """`before` and `after` may be dataclasses, and hold dates and decimals."""
    entry(actor, action, subject, before=before, after=after).save()


def audit_all(entries: Iterable[AuditEntry]) -> None:
    """They are one change, and so get one time."""
    now = timezone.now()
    rows = list(entries)
    for row in rows:
        row.at = now
    insert_all(rows)


def entry(actor: User | None, action: str, subject: str, *, before: object = None, after: object = None) -> AuditEntry:
    return AuditEntry(
        actor=actor,
        action=action,
        subject=subject,
        before=msgspec.to_builtins(before, enc_hook=str),
        after=msgspec.to_builtins(after, enc_hook=str),
    )
