"""A generator's own plants, before and after they take part."""

from itertools import count

from django.forms.models import model_to_dict

from contracts.models import Application, PlanLimit, Plant, Site
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.language.messages import InputError, msg
from dppa.versions.ledger import sole_writer

FACTS = ("name", "technology", "capacity_mw", "address", "in_market")
_State = Application.State
_UNCHECKED = (_State.DRAFT, _State.RETURNED, _State.CONSENT, _State.REJECTED, _State.WITHDRAWN)


def unused_party_code(prefix: str) -> str:
    """Plants and sites share one set of codes."""
    codes = (f"{prefix}-{n:05}" for n in count(Plant.objects.count() + Site.objects.count() + 1))
    return next(code for code in codes if not any(model.objects.filter(code=code).exists() for model in (Plant, Site)))


def is_fixed(plant: Plant) -> bool:
    """Once the operator has its facts, they are what was approved."""
    return bool(plant.pk) and (
        hasattr(plant, "spot_contract") or any(one.state not in _UNCHECKED for one in plant.applications.all())
    )


def save_plant(plant: Plant, by: User) -> None:
    with sole_writer():
        before = Plant.objects.filter(pk=plant.pk).first()
        if before and is_fixed(before):
            raise InputError(msg("This plant is with the operator or taking part, so its facts cannot change."))
        if not before and Plant.objects.filter(owner=by.member_of, name=plant.name).exists():
            raise InputError(msg("You already have a plant of this name."))
        plant.owner, plant.code = by.member_of, plant.code or unused_party_code("NM")
        plant.save()
        facts = [model_to_dict(state, FACTS) if state else None for state in (before, plant)]
        audit(by, "save plant", f"plant {plant.code}", before=facts[0], after=facts[1])


def set_plan_limit(limit: PlanLimit, by: User) -> None:
    with sole_writer():
        before = PlanLimit.objects.filter(technology=limit.technology).values("capacity_mw", "document").last()
        limit.save()
        audit(by, "set plan", f"plan {limit.technology}", before=before, after=model_to_dict(limit, exclude=["id"]))
