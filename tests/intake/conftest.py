import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from dppa.metering.models import Meter
from dppa.metering.readings import stored_readings
from dppa.settlement.periods import Month
from dppa.versions.ledger import latest_version


class Preview:
    """An upload, driven through its pages."""

    def __init__(self, client, files, kind, standing):
        sources = [SimpleUploadedFile(name, text.encode()) for name, text in files.items()]
        self.client = client
        self.page = client.post("/data/uploads/", {"kind": kind, "standing": standing, "sources": sources}, follow=True)
        self.url = self.page.request["PATH_INFO"]

    @property
    def text(self):
        return self.page.text

    def correct(self, *buttons, **options):
        row = self.page.context["files"][0]["row"]
        data = {f"{row.pk}-{name}": value for name, value in options.items()} | dict.fromkeys(buttons, "")
        self.page = self.client.post(f"{self.url}files/{row.pk}/", data, follow=True)
        return self

    def confirm(self):
        plan = self.page.context.get("plan")
        return self.client.post(f"{self.url}confirm/", {"previewed": plan.fingerprint if plan else ""}, follow=True)


@pytest.fixture
def preview(member):
    def start(code, files, kind="readings", standing="official"):
        return Preview(member(code), files if isinstance(files, dict) else {"file.csv": files}, kind, standing)

    return start


@pytest.fixture
def stored():
    def series(code, version=None):
        return stored_readings([Meter.objects.get(code=code)], Month(2025, 7), version or latest_version())[code]

    return series


@pytest.fixture
def mill_bill(dppa):
    def run():
        result = dppa("run", "--month", "2025-07", "--json").json
        return next((bill for bill in result["bills"] if bill["site"] == "MILL"), None)

    return run
