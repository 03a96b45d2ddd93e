from django.apps import AppConfig
from django.db.models.signals import post_migrate

from dppa.accounts.immutability import protect


class AccountsConfig(AppConfig):
    name = "dppa.accounts"

    def ready(self) -> None:
        post_migrate.connect(protect, sender=self)
