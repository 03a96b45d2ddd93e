from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from contracts.models import Attachment
from dppa.accounts.models import Organisation


class About(models.Model):
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    form = models.CharField(max_length=20)
    period = models.DateField()  # its first day

    class Meta:
        abstract = True


class ReportText(About):
    """What its author writes. The figures are filled in anew each time."""

    number = models.CharField(max_length=100, blank=True)
    place = models.CharField(max_length=100, blank=True)
    difficulties = models.TextField(blank=True)
    proposals = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organisation", "form", "period"], name="one_text_per_report")]

    def __str__(self) -> str:
        return f"{self.form} {self.period}"


class SentReportQuerySet(models.QuerySet["SentReport"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation=organisation)


class SentReport(About):
    """A report as it was sent. A correction is sent as another."""

    append_only = True

    text = models.ForeignKey(Attachment, models.PROTECT, related_name="+")
    tables = models.ForeignKey(Attachment, models.PROTECT, related_name="+")
    sent_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    sent_at = models.DateTimeField(default=timezone.now)

    objects = SentReportQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.form} {self.period}"
