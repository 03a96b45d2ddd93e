from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from billing.inputs import draft_inputs, part_inputs
from billing.models import Document, Draft, same_chain
from billing.months import months_with_data
from billing.spot.days import answer_day, publish, published
from billing.spot.forms import HalfHour, Sums, half_hours, sums
from contracts.models import Plant
from contracts.tenure import owner_on
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, page_for
from dppa.language.messages import msg
from dppa.portal.pages import posted_refusal, posted_text, reported, say
from dppa.settlement.exact import PRICE_PLACES, unscaled
from dppa.settlement.periods import INTERVAL, INTERVALS_PER_DAY, Month, midnight
from dppa.settlement.results import Kind
from dppa.settlement.rules import ROUNDINGS

READERS = audiences.SEE_PLANT_DAYS.kinds  # a released name


@page_for(audiences.SEE_PLANT_DAYS)
def latest(request: MemberRequest, pk: int) -> HttpResponse:
    return redirect("spot", _plant(request, pk).pk, months_with_data(request.organisation)[0])


@page_for(audiences.SEE_PLANT_DAYS, posts=audiences.PUBLISH_PLANT_DAYS)
def monthly(request: MemberRequest, pk: int, month: Month) -> HttpResponse:
    """Preliminary while it is a draft, and final once those figures are issued."""
    plant = _plant(request, pk)
    if request.method == "POST":
        with reported(request):
            count = publish(
                plant, month, request.user, final="final" in request.POST, reply=posted_text(request, "reply")
            )
            messages.success(request, say(msg("Days published: {count}.", count=count)))
        return redirect("spot", pk, month)
    statements = published(plant, month, request.organisation)
    context: dict[str, Any] = {
        "view": {"month": month, "previous": month.plus(-1), "following": month.plus(1)},
        "plant": plant,
        "days": [(day, None, statements.get(day)) for day in month.dates],
        "owners": [owner_on(plant, month.dates[-1]) if request.organisation.is_operator else request.organisation],
        "sums": None,
        "issued": None,
        "rounding": 0,
    }
    own = Draft.objects.current_for(request.organisation).filter(
        month=month.first_day, kind=Kind.SPOT, party=plant.code
    )
    drafts = list(own.order_by("pk"))  # The operator has one for each owner.
    if drafts and not any(draft.is_held for draft in drafts):
        inputs = (
            draft_inputs(drafts[0]) if len(drafts) == 1 else part_inputs(drafts[0].part, sites=[], plants=[plant.code])
        )
        rows = half_hours(inputs, plant.code, ROUNDINGS[drafts[0].run.rounding])
        context["owners"] = [draft.recipient for draft in drafts]
        whole = sums(rows)
        by_day = _daily_sums(rows)
        context["sums"] = whole
        context["days"] = [(day, sold, statements.get(day)) for day, sold in zip(month.dates, by_day, strict=True)]
        context["rounding"] = whole.total - sum(sold.total for sold in by_day)
        issued = [Document.objects.filter(same_chain(draft)).last() for draft in drafts]
        if all(document and document.result == draft.result for document, draft in zip(issued, drafts, strict=True)):
            context["issued"] = issued[-1]
    return render(request, "billing/spot_month.html", context)


@page_for(audiences.SEE_PLANT_DAYS, posts=audiences.ANSWER_PLANT_DAYS)
def daily(request: MemberRequest, pk: int, month: Month, day: int) -> HttpResponse:
    plant = _plant(request, pk)
    statement = next(
        (row for row in published(plant, month, request.organisation).values() if row.day.day == day), None
    )
    if not statement:
        raise Http404
    if request.method == "POST":
        with reported(request):
            answer_day(plant, statement.day, request.user, objection=posted_refusal(request))
        return redirect("spot-day", pk, month, day)
    rows = [
        (
            midnight(statement.day) + INTERVAL * n,
            [None if p is None else unscaled(p, PRICE_PLACES) for p in row[1:3]],
            sums([row]),
        )
        for n, row in enumerate(statement.half_hours)
    ]
    whole = sums(statement.half_hours)
    context = {
        "plant": plant,
        "owner": owner_on(plant, statement.day),
        "month": month,
        "statement": statement,
        "sums": whole,
        "rows": rows,
    }
    return render(
        request, "billing/spot_day.html", {**context, "rounding": whole.total - sum(row[2].total for row in rows)}
    )


def _daily_sums(rows: list[HalfHour]) -> list[Sums]:
    return [sums(rows[first : first + INTERVALS_PER_DAY]) for first in range(0, len(rows), INTERVALS_PER_DAY)]


def _plant(request: MemberRequest, pk: int) -> Plant:
    return get_object_or_404(Plant.objects.visible_to(request.organisation).live(), pk=pk)
