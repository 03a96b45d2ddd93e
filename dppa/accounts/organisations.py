"""Organisations: those that every installation has, and changes to any."""

from itertools import count

from django.db import transaction

from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.language.messages import InputError, msg, some
from dppa.settlement.parties import POWER_CORPORATIONS, distributor_code

DETAILS = ("name", "tax_code", "address", "representative", "bank_name", "bank_bin", "bank_account")

OPERATOR_CODE = "NSMO"


def the_operator() -> Organisation:
    existing = Organisation.objects.filter(kind=Organisation.Kind.OPERATOR).first()
    return existing or Organisation.objects.create(
        kind=Organisation.Kind.OPERATOR, code=OPERATOR_CODE, name=OPERATOR_CODE
    )


def distributor_named(code: str) -> tuple[Organisation, bool]:
    """The distributor, and whether it is new and none of the five corporations."""
    code = distributor_code(code)
    distributor, created = Organisation.objects.get_or_create(
        kind=Organisation.Kind.DISTRIBUTOR, code=code, defaults={"name": POWER_CORPORATIONS.get(code, code)}
    )
    return distributor, created and code not in POWER_CORPORATIONS


def the_evn() -> Organisation:
    kind = Organisation.Kind.EVN
    return Organisation.objects.get_or_create(kind=kind, code="EVN", defaults={"name": "Tập đoàn Điện lực Việt Nam"})[0]


def standing_organisations() -> None:
    the_operator()
    the_evn()
    for code in POWER_CORPORATIONS:
        distributor_named(code)


def unused_code(kind: str, wish: str) -> str:
    codes = (wish if n == 1 else f"{wish}-{n}" for n in count(1))
    return next(code for code in codes if not Organisation.objects.filter(kind=kind, code=code).exists())


def details_of(organisation: Organisation) -> dict[str, str]:
    return {name: getattr(organisation, name) for name in DETAILS}


@transaction.atomic
def save_details(organisation: Organisation, by: User) -> None:
    states = (Organisation.objects.get(pk=organisation.pk), organisation)
    before, after = ({**details_of(state), "requires_two_factor": state.requires_two_factor} for state in states)
    organisation.is_unnamed = False
    organisation.save()
    audit(by, "change details", f"organisation {organisation.code}", before=before, after=after)


@transaction.atomic
def add_power_company(corporation: Organisation, by: User, *, name: str, code: str, tax_code: str) -> Organisation:
    if corporation.parent:
        raise InputError(msg("Only a power corporation can add power companies."))
    standing_organisations()
    if unused_code(corporation.kind, code) != code:
        raise InputError(msg("The code {code} is taken. Choose another.", code=code))
    company = corporation.children.create(kind=corporation.kind, name=name, code=code, tax_code=tax_code)
    audit(by, "add organisation", f"organisation {code}", after=details_of(company))
    return company


def organisation_named(code: str, kind: str | None) -> Organisation:
    standing_organisations()
    known = Organisation.objects.filter(kind=kind) if kind else Organisation.objects.all()
    found = list(known.filter(code=code))
    if len(found) > 1:
        raise InputError(msg("Several organisations have the code {code}. Choose one with --kind.", code=code))
    if not found:
        codes = some(known.order_by("code").values_list("code", flat=True), most=30)
        raise InputError(msg("No organisation has the code {code}. Use one of: {codes}.", code=code, codes=codes))
    return found[0]
