"""What an organisation may supply. None stands for an administrator at the command line."""

from collections.abc import Iterator, Mapping, Sequence
from typing import assert_never

from django.db.models import QuerySet

from contracts.models import ForwardContract, Site
from contracts.tenure import is_ours_throughout
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, Message, msg
from dppa.metering.models import Meter
from dppa.settlement.rates import Rate
from dppa.versions.bulk import batches
from dppa.versions.models import Version

_Kind = Version.Kind
UPLOAD_KINDS = (_Kind.READINGS, _Kind.REGISTERS, _Kind.PRICES, _Kind.SCHEDULES, _Kind.RATES)


def upload_kinds(organisation: Organisation | None) -> Sequence[Version.Kind]:
    if organisation is None:
        return UPLOAD_KINDS
    kind = Organisation.Kind(organisation.kind)
    match kind:
        case Organisation.Kind.DISTRIBUTOR:
            return (_Kind.READINGS, _Kind.REGISTERS, _Kind.RATES)
        case Organisation.Kind.GENERATOR | Organisation.Kind.ZONE_RETAILER:
            return (_Kind.READINGS, _Kind.SCHEDULES)
        case Organisation.Kind.OPERATOR:
            return (_Kind.PRICES, _Kind.READINGS, _Kind.RATES)
        case Organisation.Kind.CUSTOMER:
            return (_Kind.SCHEDULES,)
        case Organisation.Kind.EVN:
            return ()
        case _:
            assert_never(kind)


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
    if organisation is None or organisation.is_operator:
        return Site.objects.all()
    return Site.objects.visible_to(organisation)


def rate_refusal(rate: Rate, organisation: Organisation | None) -> Message | None:
    if rate.site is None and not sets_all_rates(organisation):
        return msg("Only the operator enters rates for all sites. Name a site.")
    if rate.site is not None and not rated_sites(organisation).filter(code=rate.site).exists():
        return msg("{code} is not one of your sites. Correct the code.", code=rate.site)
    if rate.site is None or organisation is None or organisation.is_operator:
        return None
    if not is_ours_throughout(Site.objects.get(code=rate.site), organisation, rate.days):
        return msg("{code} is another distributor's on some of those days. Give your own days.", code=rate.site)
    return None


def foreign_codes(places: Mapping[str, Message], own: QuerySet[Meter] | QuerySet[ForwardContract]) -> Iterator[Message]:
    """Another party's code gets the same answer as an unknown one, so that nothing is learnt from it."""
    known: set[str] = set()
    for batch in batches(places):
        known.update(own.filter(code__in=batch).values_list("code", flat=True))
    for code in places.keys() - known:
        if own.model is Meter:
            problem = msg("meter {code} is not one that your organisation answers for. Correct the code.", code=code)
        else:
            problem = msg("contract {code} is not one of yours. Correct the code.", code=code)
        yield msg("{place}: {text}", place=places[code], text=problem)
