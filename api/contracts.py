"""The three contracts, their signed texts, and shares."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from api.fields import Number, Reply, Text
from api.forms import body_of, checked
from api.parties import Named, Period
from api.resource import Readable, Resource, operation
from billing.changes.forms import RenewalForm
from billing.changes.renewing import renew
from contracts.deeds.forms import FORMS
from contracts.deeds.signing import answer_deed, record_deed
from contracts.deeds.subjects import MODELS, Subject, listed_for, subject_of
from contracts.forms import ShareForm
from contracts.models import Deed, ForwardContract, ShareChange
from contracts.share_changes import answer_share, propose_share
from contracts.tenure import cut_to
from dppa.accounts import audiences

Values = dict[str, Any]


class SignedText(s.ModelSerializer):
    days, terms, copy = Period(), s.SerializerMethodField(), s.SerializerMethodField()

    class Meta:
        model = Deed
        fields = ("id", "kind", "number", "signed_on", "days", "status", "proposer", "reason", "terms", "copy")

    def get_terms(self, deed: Deed) -> dict[str, Any] | None:
        return deed.terms if subject_of(deed).shows_terms_of(deed, self.context["view"].own) else None

    def get_copy(self, deed: Deed) -> int | None:
        return deed.copy_id if self.get_terms(deed) else None

    def to_representation(self, deed: Deed) -> Values:
        shown = super().to_representation(deed)
        return shown if shown["terms"] else {**shown, "reason": ""}  # A refusal may well name the price.


class Contract(s.Serializer):
    id, code = s.IntegerField(source="about.pk"), s.CharField(source="about.code")
    title, days = Text(), Period(source="live_days", allow_null=True)

    def to_representation(self, about: Any) -> Values:
        return super().to_representation(Subject(about))


class ContractDetail(Contract):
    parties = Named(many=True)
    deeds = s.SerializerMethodField()

    @extend_schema_field(SignedText(many=True))
    def get_deeds(self, subject: Subject) -> Any:
        return SignedText(subject.deeds_shown_to(self.context["view"].own), many=True, context=self.context).data


class Share(s.Serializer):
    percent, days = Number(), Period()


class ProposedShare(s.ModelSerializer):
    percent, days = Number(), Period()

    class Meta:
        model = ShareChange
        fields = ("id", "contract", "percent", "days", "status", "proposer", "reason")


class PriceTerm(s.Serializer):
    days, quantity, vat = Period(), s.CharField(), s.BooleanField()
    price, fixed_kwh = Number(allow_null=True), Number(allow_null=True)


class ForwardDetail(ContractDetail):
    plant, site = Named(source="about.plant"), Named(source="about.site")
    shares = s.SerializerMethodField()
    share_changes = s.SerializerMethodField()
    terms = s.SerializerMethodField()

    @extend_schema_field(Share(many=True))
    def get_shares(self, subject: Subject) -> Any:
        return Share(self._on_own_days(subject, "shares"), many=True).data

    @extend_schema_field(ProposedShare(many=True))
    def get_share_changes(self, subject: Subject) -> Any:
        changes = sorted(self._on_own_days(subject, "share_changes"), key=lambda change: change.pk)
        return ProposedShare(changes, many=True).data

    @extend_schema_field(PriceTerm(many=True))
    def get_terms(self, subject: Subject) -> Any:
        is_shown = subject.terms_shown_to(self.context["view"].own)
        return PriceTerm(self._on_own_days(subject, "terms") if is_shown else [], many=True).data

    def _on_own_days(self, subject: Subject, rows: str) -> list[Any]:
        return cut_to(getattr(subject.about, rows).all(), subject.time_shown_to(self.context["view"].own))


class Contracts(Readable):
    audience = audiences.SEE_CONTRACTS
    kind: str
    detail_class: type[Contract] = ContractDetail
    filterset_fields = ("code",)

    def visible(self) -> Any:
        return listed_for(self.own, self.kind)

    def get_serializer_class(self) -> Any:
        return Contract if self.action == "list" else self.detail_class

    @operation(audiences.ACT_ON_CONTRACTS, body=body_of(RenewalForm, "Renewal"), gives=SignedText, status=201)
    def renew(self, about: Any, values: Values) -> Deed:
        """Records a renewal on the last terms, for the other party to confirm. Only a forward contract has a price."""
        return renew(Subject(about), self.user, **checked(RenewalForm(), values).cleaned_data)

    def get_object(self) -> Any:
        about = super().get_object()
        if self.action in ("deeds", "renew") and not Subject(about).side_of(self.own):
            raise Http404
        return about

    def record(self, about: Any, values: Values) -> Deed:
        form = checked(FORMS[self.kind](), values)
        details = {name: form.cleaned_data[name] for name in ("number", "signed_on", "copy")}
        return record_deed(Subject(about), self.user, days=form.days, terms=form.terms, **details)


def _recording(kind: str) -> Any:
    @operation(
        audiences.ACT_ON_CONTRACTS, body=body_of(FORMS[kind], f"{kind.title()}Deed"), gives=SignedText, status=201
    )
    def deeds(self: Contracts, about: Any, values: Values) -> Deed:
        """Records the signed contract or an amendment, for the other party to confirm."""
        return self.record(about, values)

    return deeds


class SpotContracts(Contracts):
    """Each has its plant's id."""

    kind, queryset, deeds = Deed.Kind.SPOT, MODELS[Deed.Kind.SPOT].objects.all(), _recording(Deed.Kind.SPOT)


class Agreements(Contracts):
    """Each has its site's id."""

    kind, queryset, deeds = (
        Deed.Kind.AGREEMENT,
        MODELS[Deed.Kind.AGREEMENT].objects.all(),
        _recording(Deed.Kind.AGREEMENT),
    )


class ForwardContracts(Contracts):
    """The operator sees their shares, and never their terms."""

    kind = Deed.Kind.FORWARD
    queryset = ForwardContract.objects.all()
    deeds = _recording(Deed.Kind.FORWARD)
    detail_class = ForwardDetail

    @operation(audiences.ACT_ON_CONTRACTS, body=body_of(ShareForm, "NewShare"), gives=ProposedShare, status=201)
    def share_changes(self, forward: ForwardContract, values: Values) -> ShareChange:
        if self.own not in forward.parties:
            raise Http404
        form = checked(ShareForm(), values)
        return propose_share(forward, form.cleaned_data["percent"], form.days, self.user)


class Deeds(Resource):
    audience = audiences.SEE_CONTRACTS
    queryset = Deed.objects.all()

    def get_object(self) -> Deed:
        deed = get_object_or_404(Deed, pk=self.kwargs["pk"])
        if not subject_of(deed).shown_to(self.own):
            raise Http404
        return deed

    @operation(audiences.ACT_ON_CONTRACTS, body=Reply, gives=SignedText)
    def answer(self, deed: Deed, reply: Values) -> Deed:
        answer_deed(deed, self.user, **reply)
        return self.get_object()


class ShareChanges(Readable):
    audience = audiences.SEE_CONTRACTS
    queryset = ShareChange.objects.all()
    serializer_class = ProposedShare
    filterset_fields = ("status",)

    def visible(self) -> Any:
        return ShareChange.objects.filter(contract__in=listed_for(self.own, Deed.Kind.FORWARD))

    @operation(audiences.ACT_ON_CONTRACTS, body=Reply, gives=ProposedShare)
    def answer(self, change: ShareChange, reply: Values) -> ShareChange:
        answer_share(change, self.user, **reply)
        return self.get_object()
