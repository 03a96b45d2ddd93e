"""Events, decisions, annulments and replacements, each previewed or proposed, and answered by those it needs."""

import copy
from typing import Any

from django.http import Http404
from rest_framework import serializers as s
from rest_framework.generics import get_object_or_404

from api.fields import Dong, Input, MonthField, Reply, Text, Texts
from api.forms import body_of, checked
from api.parties import Named
from api.resource import Listed, operation
from billing.changes import drafting
from billing.changes.consents import events_open_to, may_annul
from billing.changes.drafting import Drafted, Ruling
from billing.changes.forms import EVENT_FORMS, ReasonForm
from billing.changes.proposals import answer, awaited, preview, submit
from billing.models import Document, Proposal
from contracts.forms import DecisionForm
from contracts.models import FactSource, Plant, Site
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError

Values = dict[str, Any]


def _only_preview() -> s.BooleanField:
    return s.BooleanField(default=False, help_text="Shows what it would do, and stores nothing.")


class MovedAmount(s.Serializer):
    kind = s.CharField()
    party = s.CharField()
    between = Text()
    before = Dong(allow_null=True, help_text="Null where it is held, or not yours to see.")
    after = Dong(allow_null=True)


class TouchedMonth(s.Serializer):
    month = MonthField()
    is_issued = s.BooleanField()
    moved = MovedAmount(many=True)


class ProposedChange(s.ModelSerializer):
    title = Text()
    proposer = Named()

    class Meta:
        model = Proposal
        fields = (
            "id",
            "kind",
            "title",
            "reason",
            "plant",
            "site",
            "document",
            "proposer",
            "at",
            "status",
            "refusal",
            "source",
        )


class ChangeOutcome(s.Serializer):
    change = ProposedChange(allow_null=True, help_text="Null for a preview.")
    needs = Named(
        many=True, help_text="Who must still confirm it, in order. Your own organisation means a second user."
    )
    months = TouchedMonth(many=True)
    notices = Texts()


def _event_body() -> type[Input]:
    """Every kind's fields, of which each kind's own form then requires some."""
    fields: dict[str, s.Field] = {}
    for kind, form in EVENT_FORMS.items():
        fields |= body_of(form, kind, optional=form.base_fields.keys() - {"day", "reason"})().fields
    about = {
        "kind": s.ChoiceField([str(kind) for kind in EVENT_FORMS]),
        "site": s.IntegerField(required=False),
        "plant": s.IntegerField(required=False),
        "preview": _only_preview(),
    }
    return type("NewEvent", (Input,), about | {name: copy.deepcopy(field) for name, field in fields.items()})


class Changes(Listed):
    audience = audiences.SEE_PARTIES
    queryset = Proposal.objects.select_related("proposer")
    serializer_class = ProposedChange
    filterset_fields = ("kind", "status")

    @operation(gives=ChangeOutcome)
    def retrieve(self, proposal: Proposal) -> Values:
        """While it waits, with what it would do now."""
        return self._outcome(proposal)

    @operation(audiences.RECORD_EVENTS, body=_event_body(), gives=ChangeOutcome)
    def create(self, values: Values) -> Values:
        """An event of one site or one plant."""
        kind = values.pop("kind")
        is_preview = values.pop("preview")
        site, plant = values.pop("site", None), values.pop("plant", None)
        party: Plant | Site = get_object_or_404(Site, pk=site) if site else get_object_or_404(Plant, pk=plant or 0)
        if kind not in events_open_to(self.own, party):
            raise Http404
        form = checked(EVENT_FORMS[kind](party), values)
        return self._send(drafting.of_event(party, form.event, self.user, reason=values["reason"]), is_preview)

    @operation(
        audiences.RECORD_DECISIONS,
        body=body_of(DecisionForm, "ProposedDecision", preview=_only_preview()),
        gives=ChangeOutcome,
        detail=False,
    )
    def decision(self, values: Values) -> Values:
        """As in the portal, a termination or a backdated decision waits for a second user."""
        is_preview = values.pop("preview")
        arguments = checked(DecisionForm(), values).arguments
        return self._send(drafting.of_decision(arguments.pop("party"), Ruling(**arguments), self.user), is_preview)

    @operation(
        audiences.RECORD_EVENTS,
        body=body_of(ReasonForm, "Annulment", source=s.IntegerField(), preview=_only_preview()),
        gives=ChangeOutcome,
        detail=False,
    )
    def annulment(self, values: Values) -> Values:
        """`source` is that of a decision, a change, or an entry in a company's timeline."""
        source = get_object_or_404(FactSource, pk=values["source"])
        if not may_annul(self.own, source):
            raise Http404
        reason = checked(ReasonForm(), values).cleaned_data["reason"]
        return self._send(drafting.of_annulment(source, self.user, reason=reason), values["preview"])

    @operation(
        audiences.PREPARE_MONTHS,
        body=body_of(ReasonForm, "Replacement", document=s.IntegerField(), preview=_only_preview()),
        gives=ChangeOutcome,
        detail=False,
    )
    def replacement(self, values: Values) -> Values:
        """Cancels and replaces a document, once a second user has approved."""
        document = get_object_or_404(Document.objects.filter(self.own.holds("issuer")), pk=values["document"])
        reason = checked(ReasonForm(), values).cleaned_data["reason"]
        return self._send(drafting.of_replacement(document, self.user, reason=reason), values["preview"])

    @operation(audiences.RECORD_EVENTS, body=Reply, gives=ProposedChange)
    def answer(self, proposal: Proposal, values: Values) -> Proposal:
        """Confirming a replacement needs the scope approve too."""
        answer(proposal, self.user, **values)
        return proposal

    def _send(self, drafted: Drafted, is_preview: bool) -> Values:
        if not is_preview:
            return self._outcome(submit(drafted))
        months, notices = preview(drafted.proposal, self.own)
        return {"change": None, "needs": drafted.needs, "months": months, "notices": notices}

    def _outcome(self, proposal: Proposal) -> Values:
        if not awaited(proposal):
            return {"change": proposal, "needs": [], "months": [], "notices": []}
        needs: list[Organisation] = [one.organisation for one in proposal.consents.filter(given_by=None).order_by("pk")]
        try:
            months, notices = preview(proposal, self.own)
        except InputError as error:
            months, notices = [], list(error.problems)
        return {"change": proposal, "needs": needs, "months": months, "notices": notices}
