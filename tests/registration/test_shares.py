from contextlib import suppress
from datetime import date
from decimal import Decimal
from threading import Barrier, BrokenBarrierError

import pytest
from django.db import transaction

from contracts import shares
from contracts.models import Share
from contracts.registration import machine
from contracts.share_changes import answer_share, propose_share
from contracts.views.pictures import share_picture
from dppa.language.messages import InputError
from dppa.settlement.periods import Days
from tests.project.test_races import at_once
from tests.registration.world import World

MID_JULY = Days(date(2025, 7, 17))


def test_the_last_free_percent_can_be_approved_and_no_more(world):
    waiting = [world.advance("review", share_percent=Decimal(p)) for p in ("60", "40.0001", "40")]
    world.step(waiting[0], "forward", "operator")
    with pytest.raises(InputError, match="40% free"):
        world.step(waiting[1], "forward", "operator")
    world.step(waiting[2], "forward", "operator")
    assert shares.fullest(world.plant, Days()).taken == 100


def test_a_share_that_starts_later_blocks_an_earlier_open_one(world):
    early = world.advance("review", share_percent=Decimal(60))
    world.advance("confirming", share_percent=Decimal(60), start=date(2026, 1, 1))
    with pytest.raises(InputError, match="40% free"):
        world.step(early, "forward", "operator")


def test_a_change_needs_the_other_party_and_then_the_operator(world, july):
    contract = world.advance("live", meter="IN").contract
    change = propose_share(contract, Decimal(10), MID_JULY, world.customer)
    for too_early in (world.customer, world.operator, world.distributor):
        with pytest.raises(InputError, match="not waiting for your organisation"):
            answer_share(change, too_early)
    with pytest.raises(InputError, match="already waiting"):
        propose_share(contract, Decimal(11), MID_JULY, world.generator)
    answer_share(change, world.generator)
    assert july(OUT=1000, IN=300)["bills"][0]["matched_kwh"] == f"{31 * 48 * 200}.000"
    answer_share(change, world.operator)
    assert july()["bills"][0]["matched_kwh"] == f"{48 * (16 * 200 + 15 * 80)}.000"
    with pytest.raises(InputError, match="not waiting"):
        answer_share(change, world.operator)


def test_a_change_is_checked_again_when_it_is_accepted(world):
    change = propose_share(world.advance("live").contract, Decimal(70), MID_JULY, world.generator)
    answer_share(change, world.customer)
    world.advance("confirming", share_percent=Decimal(50))
    with pytest.raises(InputError, match="Only 50% of New plant is free"):
        answer_share(change, world.operator)
    answer_share(change, world.operator, refusal="No room")
    assert sorted(Share.objects.values_list("percent", flat=True)) == [25, 50]


def test_a_customer_sees_other_buyers_only_as_a_sum(world):
    world.advance("confirming")
    world.advance("confirming", world.draft(world.stranger, share_percent=Decimal(30)))
    [own], [whole] = (share_picture(world.plant, user.organisation) for user in (world.customer, world.generator))
    assert ([(bool(part.contract), part.percent) for part in own.parts], own.free) == ([(True, 25), (False, 30)], 45)
    assert all(part.contract for part in whole.parts)


@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("locked", "taken"), [(True, 60), (False, 120)], ids=["with the lock", "the twin without"])
def test_two_approvals_race(monkeypatch, locked, taken):
    world = World()
    rivals = [world.advance("live", share_percent=Decimal(1)).contract for _ in range(2)]
    changes = [propose_share(contract, Decimal(60), MID_JULY, world.customer) for contract in rivals]
    for change in changes:
        answer_share(change, world.generator)
    both_checked, check = Barrier(2), shares.lack_of_room

    def slow_check(*arguments):
        problem = check(*arguments)
        with suppress(BrokenBarrierError):
            both_checked.wait(1)
        return problem

    def accept(change):
        with suppress(InputError):
            answer_share(change, world.operator)

    monkeypatch.setattr(shares, "lack_of_room", slow_check)
    for module in () if locked else ("contracts.shares", "contracts.share_changes"):
        monkeypatch.setattr(f"{module}.sole_writer", transaction.atomic)
    at_once(*(lambda change=change: accept(change) for change in changes))
    assert shares.fullest(world.plant, MID_JULY).taken == taken + locked


@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
def test_two_applications_race_for_one_share():
    world = World()
    rivals = [world.advance("review", share_percent=Decimal(60)) for _ in range(2)]

    def approve(application):
        with suppress(InputError):
            return machine.take_step(application.pk, "forward", world.operator, stage=application.stage).state

    states = at_once(*(lambda application=application: approve(application) for application in rivals))
    assert (set(states), Share.objects.get().percent) == ({"confirming", None}, 60)
