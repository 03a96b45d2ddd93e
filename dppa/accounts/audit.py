"""Writing to the audit trail."""

import msgspec

from dppa.accounts.models import AuditEntry, User


def audit(actor: User | None, action: str, subject: str, *, before: object = None, after: object = None) -> None:
    """`before` and `after` may be dataclasses, and hold dates and decimals."""
    AuditEntry.objects.create(
        actor=actor,
        action=action,
        subject=subject,
        before=msgspec.to_builtins(before, enc_hook=str),
        after=msgspec.to_builtins(after, enc_hook=str),
    )
