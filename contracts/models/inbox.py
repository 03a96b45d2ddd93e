from typing import Self

from django.db import models

from dppa.accounts.models import Organisation


class TaskQuerySet(models.QuerySet["Task"]):
    def visible_to(self, organisation: Organisation) -> Self:
        return self.filter(organisation.holds("organisation"))


class Task(models.Model):
    """Something that an organisation must do now. It is deleted when done; the audit trail keeps the history."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    topic = models.CharField(max_length=60, db_index=True)
    title = models.JSONField()  # in both languages
    path = models.CharField(max_length=200)
    opened_on = models.DateField()
    working_days = models.PositiveSmallIntegerField(null=True)  # counted when shown, so that calendar edits apply
    due_on = models.DateField(null=True)

    objects = TaskQuerySet.as_manager()

    def __str__(self) -> str:
        return str(self.title["en"])
