from typing import Any

from django.utils import timezone

from billing.chores import do_chores
from dppa.commands import DppaCommand


class Command(DppaCommand):
    help = "Retries e-mail and stuck runs, and sends the warnings that are due; `serve` does this by itself"

    def work(self, **options: Any) -> None:
        do_chores(timezone.now())
