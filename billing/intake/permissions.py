"""What an organisation may supply. None stands for an administrator at the command line."""

from collections.abc import Iterator, Mapping, Sequence

from django.db.models import QuerySet

from contracts.models import ForwardContract, Site
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, Message, msg
from dppa.metering.models import Meter
from dppa.settlement.rates import Rate
from dppa.versions.bulk import batches
from dppa.versions.models import Version

_Kind, _Of = Version.Kind, Organisation.Kind
UPLOAD_KINDS = (_Kind.READINGS, _Kind.REGISTERS, _Kind.PRICES, _Kind.SCHEDULES, _Kind.RATES)
_KINDS: dict[str, Sequence[Version.Kind]] = {
    _Of.DISTRIBUTOR: (_Kind.READINGS, _Kind.REGISTERS, _Kind.RATES),
    _Of.GENERATOR: (_Kind.READINGS, _Kind.SCHEDULES),
    _Of.OPERATOR: (_Kind.PRICES, _Kind.READINGS, _Kind.RATES),
    _Of.CUSTOMER: (_Kind.SCHEDULES,),
    _Of.ZONE_RETAILER: (_Kind.READINGS, _Kind.SCHEDULES),
    _Of.EVN: (),
}


def upload_kinds(organisation: Organisation | None) -> Sequence[Version.Kind]:
    return _KINDS[organisation.kind] if organisation else UPLOAD_KINDS


def refuse_kind(kind: str, organisation: Organisation | None) -> None:
    if kind not in upload_kinds(organisation):
        raise InputError(msg("Your organisation does not supply this kind of data."))


def own_meters(organisation: Organisation | None) -> QuerySet[Meter]:
    return Meter.objects.answered_for_by(organisation) if organisation else Meter.objects.all()


def own_contracts(organisation: Organisation | None) -> QuerySet[ForwardContract]:
    return ForwardContract.objects.visible_to(organisation) if organisation else ForwardContract.objects.all()


def sets_all_rates(organisation: Organisation | None) -> bool:
    return organisation is None or organisation.is_operator


def rated_sites(organisation: Organisation | None) -> QuerySet[Site]:
    """The sites whose own rates it may see."""
    return (
        Site.objects.visible_to(organisation) if organisation and not organisation.is_operator else Site.objects.all()
    )


def rate_refusal(rate: Rate, organisation: Organisation | None) -> Message | None:
    if rate.site is None:
        return (
            None if sets_all_rates(organisation) else msg("Only the operator enters rates for all sites. Name a site.")
        )
    if rated_sites(organisation).filter(code=rate.site).exists():
        return None
    return msg("{code} is not one of your sites. Correct the code.", code=rate.site)


def foreign_codes(places: Mapping[str, Message], own: QuerySet[Meter] | QuerySet[ForwardContract]) -> Iterator[Message]:
    """Another party's code gets the same answer as an unknown one, so that nothing is learnt from it."""
    known = {code for batch in batches(places) for code in own.filter(code__in=batch).values_list("code", flat=True)}
    for code in places.keys() - known:
        if own.model is Meter:
            problem = msg("meter {code} is not one that your organisation answers for. Correct the code.", code=code)
        else:
            problem = msg("contract {code} is not one of yours. Correct the code.", code=code)
        yield msg("{place}: {text}", place=places[code], text=problem)
