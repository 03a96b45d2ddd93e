"""Parties, and the steps that take an application to any state."""

from contextlib import nullcontext
from datetime import date, datetime
from decimal import Decimal

import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from billing.demo.registrations import fill_details
from contracts.deeds.signing import answer_deed, record_deed
from contracts.deeds.subjects import three_contracts
from contracts.deeds.terms import AgreementTerms, ForwardTerms, Pricing, SpotTerms
from contracts.models import Application, Plant
from contracts.registration.dossier import attach, required_slots, save_draft
from contracts.registration.effects import Answer
from contracts.registration.machine import take_step
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import standing_organisations
from dppa.clock import aware
from dppa.settlement.parties import QuantityRule
from dppa.settlement.periods import Days

START = date(2025, 7, 1)
BEFORE_AMENDMENT = aware(datetime(2026, 6, 25, 23))
NEW_START = date(2026, 8, 1)
TERM = Days(date(2025, 1, 1), date(2030, 1, 1))
FORWARD = ForwardTerms(pricing=Pricing.FIXED, price=Decimal("1111.25"), quantity=QuantityRule.MATCHED, payment_days=15)
NEXT = {
    "draft": [("submit", "applicant")],
    "returned": [("submit", "applicant")],
    "consent": [("consent", "generator")],
    "review": [("forward", "operator")],
    "confirming": [("confirm", "distributor"), ("confirm", "evn")],
    "replying": [("reply", "operator")],
    "declaring": [("declare", "applicant"), ("declare", "generator")],
    "filing": [("file", "applicant")],
    "filed": [("announce", "operator")],
    "checking": [("announce", "operator")],
}


def pdf(name="paper.pdf"):
    return SimpleUploadedFile(name, b"%PDF-1.7 made up")


def user_of(code, kind=None):
    organisation = Organisation.objects.filter(code=code).first() or Organisation.objects.create(
        code=code, name=f"Made-up {code}", kind=kind
    )
    return User.objects.get_or_create(username=code.lower(), organisation=organisation)[0]


class World:
    def __init__(self, customer="BUYER", generator="SELLER", distributor="EVNSPC", *, is_amended=False):
        self.is_amended = is_amended
        standing_organisations()
        roles = {
            "customer": (customer, "customer"),
            "generator": (generator, "generator"),
            "zone": ("PARK", "zone_retailer"),
            "stranger": ("STRANGER", "customer"),
            "distributor": (distributor,),
            "evn": ("EVN",),
            "operator": ("NSMO",),
        }
        users = {role: user_of(*known) for role, known in roles.items()}
        fill_details()
        for role, user in users.items():
            setattr(self, role, User.objects.get(pk=user.pk))
        self.plant = Plant.objects.create(
            code="NEW", name="New plant", owner=self.generator.organisation, technology="solar", capacity_mw=30
        )

    def when_first_submitted(self):
        """Before Decree 243, so that a dossier takes the seven steps, unless the test keeps its own clock."""
        if self.is_amended:
            return nullcontext()
        return time_machine.travel(min(timezone.now(), BEFORE_AMENDMENT))

    def draft(self, by=None, **answers):
        by = by or self.customer
        standard = {
            "site_name": "New site",
            "address": "Nowhere",
            "distributor": self.distributor.organisation,
            "purpose": "manufacturing",
            "voltage_kv": Decimal(22),
            "last_year_kwh": 2_400_000,
            "plant": self.plant,
            "share_percent": Decimal(25),
            "start": NEW_START if self.is_amended else START,
        }
        application = Application(applicant=by.organisation, **standard | answers)
        save_draft(application, by)
        with self.when_first_submitted():
            for slot in required_slots(application):
                attach(application, slot, pdf(), by)
        return application

    def step(self, application, action, role, stage=None, remark="Because", start=None):
        application.refresh_from_db()
        by = application.applicant.users.order_by("pk").first() if role == "applicant" else getattr(self, role)
        dates = dict.fromkeys(("ready", "spot", "switch", "start"), start or application.start)
        answer = Answer(remark=remark, dates=dates, file=pdf())
        with self.when_first_submitted() if action == "submit" else nullcontext():
            take_step(application.pk, action, by, stage=application.stage if stage is None else stage, answer=answer)
        application.refresh_from_db()

    def record(self, subject, terms, days=TERM, confirm=True):
        first, second = (party.users.order_by("pk").first() for party in subject.parties)
        deed = record_deed(subject, first, number="1/HĐ", signed_on=START, days=days, terms=terms, copy=pdf())
        if confirm:
            answer_deed(deed, second)
        return deed

    def terms(self, application, meter=None):
        return (
            SpotTerms(operating_since=START, meters=("OUT",), payment_days=30),
            AgreementTerms(
                meters=(meter or f"IN{application.pk}",), registered_kw=1, registered_kwh=1, payment_days=10
            ),
            FORWARD,
        )

    def advance(self, state, application=None, meter=None, **answers):
        application = application or self.draft(**answers)
        while application.state != state:
            if application.state == "signing":
                for subject, terms in zip(three_contracts(application), self.terms(application, meter), strict=True):
                    if not subject.signed_days:
                        self.record(subject, terms)
                if application.has_three_steps and application.zone_retailer:
                    self.step(application, "agree", "zone")
                application.refresh_from_db()
                continue
            steps = NEXT[application.state]
            zone = [("confirm", "zone")] if application.state == "confirming" and application.zone_retailer else []
            for action, role in steps + zone:
                self.step(application, action, role)
        return application
