from typing import Any

from dppa.clock import wall_clock
from dppa.commands import DppaCommand
from dppa.language.messages import msg, some
from dppa.versions.models import Version


class Command(DppaCommand):
    help = "Lists the stored imports, estimates and withdrawals"

    def work(self, **options: Any) -> None:
        versions = Version.objects.select_related("author", "withdrawal").prefetch_related("originals")
        for version in versions.order_by("number"):
            details: list[object] = [str(version.get_kind_display()), version.author or msg("command line")]
            if names := [original.name for original in version.originals.all()]:
                details.append(some(names, most=3))
            if version.remark:
                details.append(version.remark)
            if hasattr(version, "withdrawal"):
                details.append(msg("withdrawn by {number}", number=version.withdrawal.number))
            line = msg(
                "{number}  {at}  {details}", number=version.number, at=wall_clock(version.created_at), details=details
            )
            self.say(line)
