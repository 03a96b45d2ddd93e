"""Daily statements: the operator publishes them as preliminary, the generator answers, and they become final."""

from datetime import date

from django.conf import settings
from django.urls import reverse

from billing.inputs import stored_inputs
from billing.models import DayStatement
from billing.spot.forms import HalfHour, half_hours
from contracts.models import Plant
from contracts.tenure import owner_on, time_of
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import the_operator
from dppa.language.messages import InputError, msg
from dppa.settlement.history import rows_by_code
from dppa.settlement.periods import INTERVALS_PER_DAY, Month, midnight
from dppa.settlement.plants import output_of
from dppa.settlement.rules import ROUNDINGS, RULES
from dppa.versions.ledger import sole_writer


def published(plant: Plant, month: Month, reader: Organisation | None = None) -> dict[date, DayStatement]:
    """A generator finds only the days on which it owned the plant."""
    days = month.dates
    if reader and not reader.is_operator:
        own = time_of(plant, reader)
        days = [day for day in days if any(midnight(day) in span for span in own)]
    return {row.day: row for row in DayStatement.objects.filter(plant=plant, day__in=days).order_by("pk")}


def publish(plant: Plant, month: Month, by: User, *, final: bool, reply: str = "") -> int:
    """Every day with all its input. A day whose figures are new is preliminary, whatever was asked for."""
    with sole_writer():
        if not by.member_of.is_operator:
            raise InputError(msg("This step is for another party. Nothing was changed."))
        earlier = published(plant, month)
        changed = []
        for day, (rows, provisional) in _complete_days(plant, month).items():
            last = earlier.get(day)
            if not last or last.half_hours != rows:
                changed.append(DayStatement.objects.create(plant=plant, day=day, half_hours=rows))
            elif final and not last.final and not provisional:
                if last.answer == DayStatement.Answer.CONTESTED and not reply:
                    raise InputError(msg("{day} is contested. Correct its data, or give your reply.", day=day))
                last.final = True
                last.reply = reply if last.objection else ""
                last.save()
                changed.append(last)
        if changed:
            audit(by, "publish days", f"plant {plant.code}", after={str(row.day): row.final for row in changed})
            subject = msg("New daily statements for {plant}", plant=plant.name)
            for owner in {owner_on(plant, row.day) for row in changed}:
                write_to(owner, subject, path=reverse("spot", args=[plant.pk, month]))
    return len(changed)


def answer_day(plant: Plant, day: date, by: User, *, objection: str | None) -> None:
    with sole_writer():
        row = published(plant, Month.of(day)).get(day)
        if not row or row.final or row.answer or by.organisation != owner_on(plant, day):
            raise InputError(msg("This proposal is not waiting for your organisation. Nothing was changed."))
        if objection == "":
            raise InputError(msg("Give the reason."))
        row.answer = row.Answer.CONTESTED if objection else row.Answer.CONFIRMED
        row.objection = objection or ""
        row.save()
        audit(by, "answer day", f"plant {plant.code}", after=[day, row.answer, row.objection])
        if objection:
            subject = msg("{plant} contests {day}", plant=plant.name, day=day)
            write_to(the_operator(), subject, path=reverse("spot-day", args=[plant.pk, Month.of(day), day.day]))


def _complete_days(plant: Plant, month: Month) -> dict[date, tuple[list[HalfHour], bool]]:
    """Each one's half-hours, and whether any of its prices is provisional."""
    inputs, rounding = stored_inputs(month, plants=[plant.code]), ROUNDINGS[settings.DPPA_ROUNDING]
    inputs = inputs.under(RULES[settings.DPPA_RULES])
    output = output_of(rows_by_code(inputs.terms.plants)[plant.code], inputs, rounding)
    lacking = ~output.metered.active | output.metered.unusable | (inputs.prices.fmp.missing & output.trading)
    rows, days = half_hours(inputs, plant.code, rounding), {}
    for number, day in enumerate(month.dates):
        window = slice(number * INTERVALS_PER_DAY, (number + 1) * INTERVALS_PER_DAY)
        if not lacking[window].any():
            days[day] = rows[window], bool(inputs.prices.provisional[window].any())
    return days
