from django.apps import AppConfig
from django.db.models.signals import post_migrate

from dppa.metering.exclusion import refuse_overlapping_uses


class MeteringConfig(AppConfig):
    name = "dppa.metering"

    def ready(self) -> None:
        post_migrate.connect(refuse_overlapping_uses, sender=self)
