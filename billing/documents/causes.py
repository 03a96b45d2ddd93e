"""The decisions and amendments that bear on a draft."""

from collections.abc import Iterable
from typing import assert_never

from billing.models import Draft
from contracts.models import ForwardContract, TermsChange
from dppa.language.messages import in_every_language, msg
from dppa.settlement.results import Kind

Causes = list[dict[str, str]]


def causes_among(changes: Iterable[TermsChange], draft: Draft) -> Causes:
    """A change in another party's affairs is not named."""
    in_its_days = [change for change in changes if change.days.overlap(draft.billing_month.days)]
    if not in_its_days:
        return []
    plants = set(ForwardContract.objects.filter(site=draft.site_id).values_list("plant", flat=True))
    discreet = in_every_language(msg("Terms that it depends on have changed."))
    causes = []
    for change in in_its_days:
        if _touches(change, draft, plants):
            is_its_own = _is_of_its_days(change, draft) and not _is_anothers(change, draft)
            causes.append(change.cause if is_its_own else discreet)
    return distinct(causes)


def _is_of_its_days(change: TermsChange, draft: Draft) -> bool:
    """What ends a party's days, such as a sale, is its business. The next owner's contracts are not."""
    if change.days.overlap(draft.days):
        return True
    is_of_a_contract = bool(change.plant_id and change.site_id)
    return change.days.start == draft.days.end and not is_of_a_contract


def _touches(change: TermsChange, draft: Draft, plants: set[int]) -> bool:
    if draft.wire_id:
        return False
    if change.plant_id and change.site_id:
        return draft.site_id == change.site_id and _rests_on_forward(draft, change.plant_id)
    if change.plant_id:
        return draft.plant_id == change.plant_id or change.plant_id in plants
    return change.site_id in (None, draft.site_id)


def _rests_on_forward(draft: Draft, plant: int) -> bool:
    """Whether the price or quantity of its site's contract with that plant enters its amount."""
    kind = Kind(draft.kind)
    match kind:
        case Kind.FORWARD:
            return draft.plant_id == plant
        case Kind.ZONE:
            return True
        case Kind.BILL | Kind.SPOT | Kind.WIRE | Kind.SURPLUS:
            return False
        case _:
            assert_never(kind)


def _is_anothers(change: TermsChange, draft: Draft) -> bool:
    """A site's changes may concern its other generators, or a zone's other customers."""
    kind = Kind(draft.kind)
    match kind:
        case Kind.FORWARD:
            return change.plant_id != draft.plant_id
        case Kind.ZONE:
            return True
        case Kind.BILL | Kind.SPOT | Kind.WIRE | Kind.SURPLUS:
            return False
        case _:
            assert_never(kind)


def distinct(causes: Iterable[dict[str, str]]) -> Causes:
    return list({cause["en"]: cause for cause in causes}.values())
