from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate, post_save

from dppa.language.messages import Message
from dppa.upgrading import upgraded


class BillingConfig(AppConfig):
    name = "billing"

    def ready(self) -> None:
        from billing.ledger.documents import book_saved_document
        from billing.ledger.guards import guard_the_journal

        post_migrate.connect(guard_the_journal, sender=self)
        post_save.connect(book_saved_document, sender="billing.Document")
        upgraded.connect(_announce)


def _announce(**_: Any) -> list[Message]:
    from billing.money.upgrade import announce_changes  # Only an upgrade pays for importing it.

    return announce_changes()
