from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from dppa.accounts.models import Organisation


class BidSetQuerySet(models.QuerySet["BidSet"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.all() if organisation.is_operator else self.none()


class BidSet(models.Model):
    """Uploaded bids and system data, with all that is needed to read and price them the same way again."""

    append_only = True

    files = models.JSONField()  # by table: the file's name and digest
    decimal = models.CharField(max_length=5, blank=True)
    minutes = models.PositiveSmallIntegerField()
    bands = models.PositiveSmallIntegerField()
    first = models.DateField()
    last = models.DateField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    objects = BidSetQuerySet.as_manager()

    def __str__(self) -> str:
        return f"#{self.pk}"
