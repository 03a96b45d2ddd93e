"""An application's answers and its checklist of documents (art. 26)."""

from dataclasses import dataclass

from django.core.files.uploadedfile import UploadedFile
from django.forms.models import model_to_dict

from contracts.attachments import store_attachment
from contracts.deeds.subjects import Subject, subject_of, three_contracts
from contracts.models import Application, Attachment, Deed, Site, ZoneSupply
from contracts.registration.roles import Role, parties, role_of
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.clock import today
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.parties import Purpose
from dppa.settlement.periods import Days
from dppa.versions.ledger import sole_writer

_OF_SITE = ("site_name", "address", "distributor", "purpose", "voltage_kv", "zone_mva")
_OF_FEE = ("zone_retailer", "zone_fee", "fee_is_gap", "retailer_kv", "retailer_mva")
SITE_ANSWERS = (*_OF_SITE, *_OF_FEE)
LOAD_ANSWERS = ("last_year_kwh", "registered_kwh")
SHARE_ANSWERS = ("plant", "share_percent", "start", "representative")
ANSWERS = (*SITE_ANSWERS, "zone_kind", *LOAD_ANSWERS, *SHARE_ANSWERS)
_TRADERS = (Role.APPLICANT, Role.GENERATOR, Role.OPERATOR)
_SUPPLIERS = (Role.APPLICANT, Role.OPERATOR, Role.DISTRIBUTOR, Role.ZONE)


@dataclass(frozen=True)
class Slot:
    key: str
    label: Message
    readers: tuple[Role, ...] = tuple(Role)


REQUEST = Slot("request", msg("The request to take part"))
PRINCIPLE = Slot("principle", msg("The agreement in principle (leave out the price)"), _TRADERS)
PLANT_REPORT = Slot("plant_report", msg("The plant's status report"), (*_TRADERS, Role.EVN))
CUSTOMER = Slot("customer", msg("The customer's details"), _SUPPLIERS)
SHARE = Slot("share", msg("The agreement on the share"))
METERING = Slot("metering", msg("The agreement on metering in the zone"), _SUPPLIERS)
ZONE_EXIT = Slot(
    "zone_exit", msg("The agreement to end the zone retailer's contract, with the network fee"), _SUPPLIERS
)
AUTHORISATION = Slot("authorisation", msg("The customers' authorisation, with the network fee"), _SUPPLIERS)
MARKET = Slot("market", msg("The plant's market registration"), (*_TRADERS, Role.EVN))
# Those that the three steps add (art. 26.3).
BUYER_DETAILS = Slot("buyer_details", msg("The buyer's place, load, metering and connection"), _SUPPLIERS)
PLANT_DETAILS = Slot(
    "plant_details", msg("The plant's place, capacity, metering and connection"), (*_TRADERS, Role.EVN)
)
TECHNICAL = Slot("technical", msg("The statement that the technical conditions are met"), _TRADERS)
METER_DUTIES = Slot("meter_duties", msg("The metering agreement with the distributor"), _SUPPLIERS)
SPOT_COPY = Slot("spot_copy", msg("A full copy of the spot contract"), (Role.GENERATOR, Role.OPERATOR, Role.EVN))
AGREEMENT_COPY = Slot(
    "agreement_copy", msg("A full copy of the distributor agreement"), (Role.APPLICANT, Role.OPERATOR, Role.DISTRIBUTOR)
)
ZONE_END = Slot("zone_end", msg("The agreement to end the zone retailer's contract"), _SUPPLIERS)
ZONE_FEE = Slot("zone_fee_paper", msg("The agreement on the network fee"), _SUPPLIERS)
CUSTOMER_CONTRACT = Slot("customer_contract", msg("The amended contract with the authorising customer"), _SUPPLIERS)
SUPPLY_CONTRACT = Slot("supply_contract", msg("The amended contract with the distributor"), _SUPPLIERS)
PASSED_ON = Slot("passed_on", msg("The agreement on passed-on costs"), (Role.APPLICANT, Role.OPERATOR))
ALLOCATION = Slot("allocation", msg("The agreement on allocation to the tenants"), _SUPPLIERS)
SLOTS = {slot.key: slot for slot in dict(globals()).values() if isinstance(slot, Slot)}
_OF_SEVEN_STEPS = (PRINCIPLE, PLANT_REPORT, CUSTOMER, METERING, ZONE_EXIT, AUTHORISATION)
_PAPERS_BY_PARTY = {
    "plant_id": (PRINCIPLE, PLANT_REPORT, SHARE, MARKET, PLANT_DETAILS, TECHNICAL, SPOT_COPY),
    "distributor_id": (METER_DUTIES, AGREEMENT_COPY, SUPPLY_CONTRACT),
    "zone_retailer_id": (METERING, ZONE_EXIT, ZONE_END, ZONE_FEE),
}
_BEFORE_FILING = (Application.State.CONSENT, Application.State.SIGNING, Application.State.FILING)


def required_slots(application: Application) -> list[Slot]:
    is_retailer = application.applicant.kind == Organisation.Kind.ZONE_RETAILER
    is_authorised = is_retailer and _is_authorised(application)
    if not application.has_three_steps:
        slots = [REQUEST, PRINCIPLE, PLANT_REPORT, CUSTOMER, SHARE]
        if is_retailer:
            return [*slots, METERING, *([AUTHORISATION] if is_authorised else [])]
        return [*slots, METERING, ZONE_EXIT] if application.zone_retailer else slots

    slots = [REQUEST, BUYER_DETAILS, PLANT_DETAILS, MARKET, SHARE, TECHNICAL, METER_DUTIES]
    for about, slot in ((application.plant, SPOT_COPY), (application.site, AGREEMENT_COPY)):
        if about and Subject(about).live_days and not Subject(about).agreed.exists():  # It came from a case.
            slots.append(slot)
    if is_authorised:
        return [*slots, CUSTOMER_CONTRACT, SUPPLY_CONTRACT, ZONE_FEE, PASSED_ON]
    if is_retailer:
        return [*slots, SUPPLY_CONTRACT, ALLOCATION]
    return [*slots, ZONE_END, ZONE_FEE] if application.zone_retailer else slots


def slots_open_to(application: Application, organisation: Organisation) -> list[Slot]:
    """Until a dossier of three steps is filed, the buyer and the generator each add what they may read."""
    role = role_of(application, organisation)
    if not (application.has_three_steps and application.state in _BEFORE_FILING):
        return []
    if role not in (Role.APPLICANT, Role.GENERATOR):
        return []
    return [slot for slot in required_slots(application) if role in slot.readers]


def enclose(application: Application, slot: Slot, file: UploadedFile, by: User) -> None:
    """As `attach`, for whoever may do so now."""
    with sole_writer():
        application.refresh_from_db()
        is_own_draft = application.is_editable and application.applicant == by.organisation
        if not (is_own_draft or slot in slots_open_to(application, by.member_of)):
            raise InputError(msg("This application has been submitted, and can no longer be changed."))
        attach(application, slot, file, by)


def filed_deeds(application: Application) -> list[Deed]:
    """The signed contracts that were before the operator, with any amendment that came while it had the dossier."""
    steps = application.steps.order_by("pk")
    if not steps.filter(action="file").exists():
        return []
    deeds = [deed for subject in three_contracts(application) for deed in subject.agreed]
    if application.state == Application.State.FILED:
        return deeds
    until = steps.filter(action__in=("file", "return", "reject", "announce")).latest("pk").at
    return [deed for deed in deeds if deed.answered_at and deed.answered_at <= until]


def unsigned_contracts(application: Application) -> list[Subject]:
    """In three steps no one checks their dates before the filing, so one that ends before the start is unsigned too."""
    first = max(application.start or today(), today())
    needed = Days(first) if application.has_three_steps else Days()
    contracts = three_contracts(application)
    return [one for one in contracts if not (one.signed_days and one.signed_days.overlap(needed))]


def is_filed_with(deed: Deed, organisation: Organisation) -> bool:
    """The operator sees a forward contract's signed copy only as part of a dossier (art. 26.3.b)."""
    return organisation.is_operator and any(deed in filed_deeds(one) for one in subject_of(deed).applications)


def checklist(application: Application) -> list[tuple[Slot, Attachment | None]]:
    current = {file.slot: file for file in application.attachments.filter(superseded=False)} if application.pk else {}
    slots = required_slots(application)
    # A draft from before the three steps keeps the papers that it has.
    also_listed = _OF_SEVEN_STEPS if application.has_three_steps else (MARKET,)
    slots += [slot for slot in also_listed if slot.key in current]
    return [(slot, current.get(slot.key)) for slot in slots]


def may_read(attachment: Attachment, organisation: Organisation) -> bool:
    application = Application.objects.visible_to(organisation).filter(attachments=attachment).first()
    role = role_of(application, organisation) if application else None
    if role not in SLOTS[attachment.slot].readers:
        return False
    if not attachment.superseded:
        return True
    return role in (Role.APPLICANT, Role.OPERATOR) or attachment.uploaded_by.organisation == organisation


def may_see_load(application: Application, organisation: Organisation) -> bool:
    """The applicant's consumption is among the customer's details."""
    return role_of(application, organisation) in CUSTOMER.readers


def may_see_fee(application: Application, organisation: Organisation) -> bool:
    return role_of(application, organisation) in ZONE_FEE.readers


def attach(application: Application, slot: Slot, file: UploadedFile, by: User) -> None:
    """The earlier file in that slot is kept, but no longer listed."""
    earlier = application.attachments.filter(slot=slot.key, superseded=False)
    before = list(earlier.values_list("name", flat=True))
    earlier.update(superseded=True)
    stored = store_attachment(file, by, application, slot.key)
    audit(by, f"attach {slot.key}", f"application {application}", before=before, after=[stored.name, stored.digest])


def new_draft(applicant: Organisation, site: Site | None) -> Application:
    """For a new site, or for one that takes part already, whose answers are then given."""
    is_zone = applicant.kind == Organisation.Kind.ZONE_RETAILER
    if not site:
        return Application(applicant=applicant, purpose=Purpose.ZONE_RETAILER if is_zone else "")
    known = {name: getattr(site, name) for name in ("address", "purpose", "voltage_kv", "zone_mva")}
    return Application(
        applicant=applicant, site=site, site_name=site.name, distributor=site.agreement.distributor, **known
    )


def twin_of(draft: Application) -> Application | None:
    """An open application with the very same answers, as a form that is sent twice would make."""
    closed = (Application.State.REJECTED, Application.State.WITHDRAWN)
    same = {name: getattr(draft, name) for name in ("applicant", *ANSWERS)}
    return Application.objects.filter(**same).exclude(state__in=closed).first()


def save_draft(application: Application, by: User) -> None:
    with sole_writer():
        stored = Application.objects.filter(pk=application.pk).first()
        if application.applicant != by.organisation or (
            stored and (stored.stage != application.stage or not stored.is_editable)
        ):
            raise InputError(msg("This application has been submitted, and can no longer be changed."))
        if stored:
            _refuse_other_parties(application, stored)
            _retire_papers(application, stored)
        application.save()
        # A party that the new answers leave out must not see them.
        application.reached.remove(*application.reached.exclude(pk__in=[p.pk for p in parties(application).values()]))
        before, after = (model_to_dict(state, ANSWERS) if state else None for state in (stored, application))
        if before != after:
            audit(by, "save draft", f"application {application}", before=before, after=after)


def _is_authorised(application: Application) -> bool:
    supplies = ZoneSupply.objects.authorising().filter(retailer=application.applicant)
    return any(supply.days.overlap(Days(application.start)) for supply in supplies)


def _refuse_other_parties(application: Application, stored: Application) -> None:
    """A contract's page shows its offers too, so not even one that was declined may pass to another party."""
    signed_with = ((stored.contract, "plant_id"), (stored.site, "distributor_id"))
    for about, name in signed_with:
        is_changed = getattr(application, name) != getattr(stored, name)
        if about and is_changed and Subject(about).deeds.exists():
            raise InputError(
                msg("A contract was recorded with this plant or distributor. To change it, withdraw and apply anew.")
            )


def _retire_papers(application: Application, stored: Application) -> None:
    """Once it has been sent, a party's papers neither pass to its successor nor count as its."""
    for name, slots in _PAPERS_BY_PARTY.items():
        if stored.stage and getattr(stored, name) not in (None, getattr(application, name)):
            application.attachments.filter(slot__in=[slot.key for slot in slots]).update(superseded=True)
