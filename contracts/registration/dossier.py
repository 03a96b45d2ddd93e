"""An application's answers and its checklist of documents (art. 26.1, 26.2)."""

from dataclasses import dataclass

from django.core.files.uploadedfile import UploadedFile
from django.forms.models import model_to_dict

from contracts.attachments import store_attachment
from contracts.models import Application, Attachment, Site, ZoneSupply
from contracts.registration.roles import Role, parties, role_of
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.parties import Purpose
from dppa.versions.ledger import sole_writer

SITE_ANSWERS = ("site_name", "address", "distributor", "purpose", "voltage_kv", "zone_mva", "zone_retailer", "zone_fee")
ANSWERS = (*SITE_ANSWERS, "last_year_kwh", "registered_kwh", "plant", "share_percent", "start")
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
SLOTS = {
    s.key: s for s in (REQUEST, PRINCIPLE, PLANT_REPORT, CUSTOMER, SHARE, METERING, ZONE_EXIT, AUTHORISATION, MARKET)
}


def required_slots(application: Application) -> list[Slot]:
    slots = [REQUEST, PRINCIPLE, PLANT_REPORT, CUSTOMER, SHARE]
    if application.applicant.kind == Organisation.Kind.ZONE_RETAILER:
        authorised = ZoneSupply.objects.agreed().filter(retailer=application.applicant).exclude(meter=None).exists()
        return [*slots, METERING, *([AUTHORISATION] if authorised else [])]
    return [*slots, METERING, ZONE_EXIT] if application.zone_retailer else slots


def checklist(application: Application) -> list[tuple[Slot, Attachment | None]]:
    current = {file.slot: file for file in application.attachments.filter(superseded=False)} if application.pk else {}
    slots = [*required_slots(application), *([MARKET] if MARKET.key in current else [])]
    return [(slot, current.get(slot.key)) for slot in slots]


def may_read(attachment: Attachment, organisation: Organisation) -> bool:
    application = Application.objects.visible_to(organisation).filter(attachments=attachment).first()
    return bool(application and role_of(application, organisation) in SLOTS[attachment.slot].readers)


def may_see_load(application: Application, organisation: Organisation) -> bool:
    """The applicant's consumption is among the customer's details."""
    return role_of(application, organisation) in CUSTOMER.readers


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
        application.save()
        # A party that the new answers leave out must not see them.
        application.reached.remove(*application.reached.exclude(pk__in=[p.pk for p in parties(application).values()]))
        before, after = (model_to_dict(state, ANSWERS) if state else None for state in (stored, application))
        if before != after:
            audit(by, "save draft", f"application {application}", before=before, after=after)
