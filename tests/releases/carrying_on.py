"""Runs inside an upgraded installation, at the moment when its data was recorded, and prints what it finds."""

import json
import sys
from datetime import datetime, timedelta
from pathlib import Path

import django

django.setup()

import time_machine
from django.conf import settings
from django.core import mail
from django.db import DatabaseError, transaction
from django.test import Client
from django.utils import timezone

from billing.chores import do_chores
from billing.documents.issuing import approve
from billing.documents.review import review
from billing.documents.verifying import discrepancies
from billing.intake.importing import plan_import
from billing.intake.uploads import confirm_upload, read_upload
from billing.ledger.verifying import faults_in_books
from billing.models import Document, Job, Payment, Preparation, Upload
from billing.money.balances import balance_of
from billing.money.payments import record_payment
from contracts.models import Application
from contracts.registration.machine import take_step
from dppa.accounts.models import User
from dppa.settlement.periods import Month
from dppa.versions.ledger import latest_version
from tools.releases.filling import PASSWORD
from tools.releases.reading import answer


def user(name):
    return User.objects.get(username=name)


def answers_now(readout):
    return {
        caller: {address: answer(readout["tokens"][caller], address) for address in answers}
        for caller, answers in readout["answers"].items()
    }


def adjustments_due():
    """An upgrade that changed a stored month's input or figures would call for some."""
    months = {document.billing_month for document in Document.objects.all()}
    items = [item for month in months for item in review(month, None).items]
    return [item.party for item in items if item.is_due or item.stale]


def refuses_edits():
    try:
        with transaction.atomic():
            Payment.objects.update(amount=1)
    except DatabaseError:
        return True
    return False


def sign_in():
    client = Client(SERVER_NAME="localhost")
    return client.post("/sign-in/", {"username": "customer", "password": PASSWORD}, follow=True).request["PATH_INFO"]


def approve_the_prepared_month():
    prepared = Preparation.objects.get()
    documents = approve(Month.of(prepared.month), user("op-approver"), reviewed=prepared.fingerprint)
    return [document.sequence for document in documents]


def confirm_the_upload():
    upload = Upload.objects.get()
    plan = plan_import([read for _, read in read_upload(upload)], latest_version())
    version, _ = confirm_upload(upload, upload.author, previewed=plan.fingerprint)
    return version.kind


def do_the_queued_work():
    settings.DPPA_TASKS_AT_ONCE = True
    settings.EMAIL_BACKEND = "django.core.mail.backends.locmem.EmailBackend"
    job = Job.objects.get(finished=False)
    do_chores(timezone.now() + timedelta(hours=1))
    job.refresh_from_db()
    enclosed = [attachment.content[:4].decode() for message in mail.outbox for attachment in message.attachments]
    return {"job": job.status, "drafts": job.run.drafts.exists(), "enclosed": sorted(set(enclosed))}


def pay_a_bill():
    """After the upgrade's own rows, so that their keys must be taken into account."""
    bill = Document.objects.filter(party="THEP").earliest("pk")
    record_payment(bill, user("distributor"), amount=7, paid_on=bill.issued_on, reference="a")
    return bill.total - balance_of(bill).open


def take_the_next_step():
    waiting = Application.objects.get(state="consent")
    return take_step(waiting.pk, "consent", user("generator"), stage=waiting.stage).state


def findings(readout):
    return {
        "answers": answers_now(readout),
        "discrepancies": [str(problem) for problem in (*discrepancies(Document.objects.all()), *faults_in_books())],
        "adjustments due": adjustments_due(),
        "refuses edits": refuses_edits(),
        "signed in at": sign_in(),
        "approved": approve_the_prepared_month(),
        "imported": confirm_the_upload(),
        "queued work": do_the_queued_work(),
        "paid": pay_a_bill(),
        "application": take_the_next_step(),
    }


if __name__ == "__main__":
    readout = json.loads(Path(sys.argv[1]).read_text("utf-8"))
    with time_machine.travel(datetime.fromisoformat(readout["at"])):
        print(json.dumps(findings(readout)))
