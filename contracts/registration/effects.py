"""What each step checks and does, besides moving the application on."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import count

from django.core.files.uploadedfile import UploadedFile

from contracts.changes import note_change
from contracts.decisions import refuse_if_terminated
from contracts.deeds.applying import bring_to_life
from contracts.deeds.subjects import Subject, three_contracts
from contracts.history.recording import new_source
from contracts.models import Application, FactSource, ForwardContract, Site
from contracts.plants import unused_party_code
from contracts.registration.dossier import MARKET, attach, checklist, unsigned_contracts
from contracts.registration.eligibility import eligibility, plan_use
from contracts.registration.roles import Role, parties, role_of
from contracts.shares import set_share
from contracts.zones import gap_fault, start_zone_supplies
from dppa.accounts.models import User
from dppa.clock import today
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.periods import Days


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What a party sends with a step."""

    remark: str = ""
    dates: dict[str, date] = field(default_factory=dict)
    file: UploadedFile | None = None


def check_answers(application: Application, by: User, answer: Answer) -> None:
    _refuse(application, _faults_in_answers(application))


def check_dossier(application: Application, by: User, answer: Answer) -> None:
    missing = [slot for slot, file in checklist(application) if not file]
    lacking = [msg("A document is missing: {name}.", name=slot.label) for slot in missing]
    _refuse(application, [*_faults_in_answers(application), *lacking])


def open_contracts(application: Application, by: User, answer: Answer) -> None:
    """Only the generator's consent links the applicant to its plant."""
    check_answers(application, by, answer)
    _make_site_and_contract(application)


def take_filing(application: Application, by: User, answer: Answer) -> None:
    ended = [
        msg("{contract} ends before the start. Record an amendment that extends it.", contract=subject.title)
        for subject in unsigned_contracts(application)
    ]
    if ended:
        raise InputError(*ended)
    approve_share(application, by, answer)


def announce_filed(application: Application, by: User, answer: Answer) -> None:
    """Art. 26.2, 26.4.c. The remark is the number of the report to the Ministry."""
    if answer.dates["start"] < today():
        raise InputError(msg("The start cannot be before its announcement (art. 26.2). Give today or a later day."))
    if not answer.remark:
        raise InputError(msg("Give the number of the report to the Ministry."))
    go_live(application, by, answer)
    application.reached.add(*parties(application).values())


def approve_share(application: Application, by: User, answer: Answer) -> None:
    """The share is reserved from here on, although nothing is billed before the official start."""
    check_dossier(application, by, answer)
    assert application.plant
    use = plan_use(application.plant.technology, application.plant)
    if use.exceeded and use.limit:
        raise InputError(
            msg(
                "{technology}: {total} MW would be registered, over the national plan's {limit} MW (art. 20).",
                technology=use.technology,
                total=use.total_mw,
                limit=use.limit.capacity_mw,
            )
        )
    _make_site_and_contract(application)
    _reserve(application, by)


def expect_start(application: Application, by: User, answer: Answer) -> None:
    _move_start(application, answer.dates["start"], by)


def take_declaration(application: Application, by: User, answer: Answer) -> None:
    if role_of(application, by.member_of) is Role.GENERATOR:
        if answer.file:
            attach(application, MARKET, answer.file, by)
        elif not application.attachments.filter(slot=MARKET.key).exists():
            raise InputError(msg("A document is missing: {name}.", name=MARKET.label))


def go_live(application: Application, by: User, answer: Answer) -> None:
    start, plant, site = answer.dates["start"], application.plant, application.site
    assert plant and site
    refuse_if_terminated(plant, site, on=start)
    cause = msg("Registration {number} starts on {day}.", number=str(application), day=start)
    source = new_source(FactSource.Kind.REGISTRATION, cause, by, application=application)
    _move_start(application, start, by, source)
    new_plant = not Subject(plant).live_days
    start_zone_supplies(application, site, start, by)  # first, so that a meter that the site brings along is free
    for subject in three_contracts(application):
        bring_to_life(subject, start, source)
    note_change(Days(start), cause, site=site)
    if new_plant:
        note_change(Days(start), cause, plant=plant)


def release_share(application: Application, by: User, answer: Answer) -> None:
    if application.contract and application.contract.shares.exists():
        set_share(application.contract, Decimal(0), Days(), by)


def _make_site_and_contract(application: Application) -> None:
    assert application.plant
    site = application.site or Site(code=unused_party_code("DD"), owner=application.applicant)
    if not hasattr(site, "agreement"):
        site.name = application.site_name
        site.address = application.address
        site.purpose = application.purpose
        site.voltage_kv = application.voltage_kv or 0
        site.zone_mva = application.zone_mva
        site.save()
    contract = application.contract or ForwardContract(code=_unused_contract_code(application))
    contract.plant = application.plant
    contract.site = site
    contract.save()
    application.site = site
    application.contract = contract


def _faults_in_answers(application: Application) -> list[Message]:
    problems = [test.failure for test in eligibility(application) if not test.passed]
    if not (application.site_name and application.address and application.distributor and application.start):
        problems.append(msg("Give the site's name, address and distributor, and the first day."))
    if application.zone_retailer:
        problems += filter(None, [_fee_fault(application)])
    return problems


def _fee_fault(application: Application) -> Message | None:
    if not application.has_zone_fee:
        return msg("Give the network fee agreed with the zone retailer.")
    if not application.fee_is_gap:
        return None
    if application.zone_fee is not None:
        return msg("Give an agreed network fee, or choose the price gap, but not both.")
    return gap_fault(
        customer_kv=application.voltage_kv, retailer_kv=application.retailer_kv, retailer_mva=application.retailer_mva
    )


def _refuse(application: Application, problems: list[Message]) -> None:
    if problems:
        raise InputError(*problems)
    refuse_if_terminated(application.plant, application.site, on=application.start)


def _move_start(application: Application, start: date, by: User, source: FactSource | None = None) -> None:
    application.start = start
    if problems := [test.failure for test in eligibility(application) if not test.passed]:
        raise InputError(*problems)
    _reserve(application, by, source)


def _reserve(application: Application, by: User, source: FactSource | None = None) -> None:
    assert application.contract and application.share_percent
    title = msg("Registration {number} reserves its share.", number=str(application))
    source = source or new_source(FactSource.Kind.REGISTRATION, title, by)
    set_share(application.contract, Decimal(0), Days(), by, source)
    set_share(application.contract, application.share_percent, Days(application.start), by, source)


def _unused_contract_code(application: Application) -> str:
    codes = (f"HD-{n:05}" for n in count(application.pk))
    return next(code for code in codes if not ForwardContract.objects.filter(code=code).exists())
