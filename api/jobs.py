"""The status address of long work."""

from rest_framework import serializers as s

from api.fields import MonthField, Text
from api.resource import Readable
from billing.models import Job
from dppa.accounts import audiences


class JobResult(s.Serializer):
    documents = s.IntegerField(required=False, help_text="How many were issued.")
    version = s.IntegerField(required=False, help_text="The import's number. Absent where nothing changed.")


class JobState(s.ModelSerializer):
    status = s.ChoiceField(["waiting", "done", "failed"])
    month, error, result = MonthField(allow_null=True), Text(allow_null=True), JobResult(allow_null=True)

    class Meta:
        model = Job
        fields = ("id", "kind", "month", "status", "percent", "restarts", "run", "result", "error")


class Jobs(Readable):
    audience = audiences.USE_PORTAL
    queryset = Job.objects.all()
    serializer_class = JobState
    filterset_fields = ("kind", "finished")
