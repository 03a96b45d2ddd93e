"""Applications, their documents and their steps."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from api.fields import Input, Number, Text
from api.forms import body_of, checked
from api.parties import Named
from api.resource import Readable, Resource, operation
from contracts.models import Application, Attachment, Site, Step
from contracts.registration import dossier
from contracts.registration.eligibility import eligibility
from contracts.registration.forms import ApplicationForm, StepForm
from contracts.registration.machine import add_paper, open_steps, take_step
from contracts.registration.roles import role_of
from contracts.registration.three_steps import ALL_TRANSITIONS, transition_for
from contracts.registration.transitions import DATE_LABELS
from contracts.views.deeds import attachment_download
from dppa.accounts import audiences

Values = dict[str, Any]


class ApplicationSummary(s.ModelSerializer):
    number, applicant, plant = Text(source="*"), Named(), Named(allow_null=True)
    voltage_kv, zone_mva, zone_fee, share_percent = (Number(allow_null=True) for _ in range(4))
    retailer_kv, retailer_mva = Number(allow_null=True), Number(allow_null=True)
    has_three_steps = s.BooleanField(help_text="Otherwise it has the seven of before Decree 243.")

    class Meta:
        model = Application
        fields: tuple[str, ...] = (
            "id",
            "number",
            "state",
            "stage",
            "applicant",
            "site",
            "contract",
            *dossier.ANSWERS,
            "has_three_steps",
        )

    def to_representation(self, application: Application) -> Values:
        shown = super().to_representation(application)
        if not dossier.may_see_load(application, self.context["view"].own):
            shown.update(last_year_kwh=None, registered_kwh=None)
        if not dossier.may_see_fee(application, self.context["view"].own):
            shown.update(zone_fee=None, fee_is_gap=False, retailer_kv=None, retailer_mva=None)
        return shown


class TakenStep(s.ModelSerializer):
    actor = Text()

    class Meta:
        model = Step
        fields = ("action", "role", "actor", "at", "remark", "dates")


class EligibilityTest(s.Serializer):
    name, requirement, finding, passed = Text(), Text(), Text(allow_null=True), s.BooleanField(allow_null=True)


class ChecklistItem(s.Serializer):
    slot, name, attachment = s.CharField(), Text(), s.IntegerField(allow_null=True)


class ApplicationDetail(ApplicationSummary):
    steps = TakenStep(many=True)
    open_steps, tests, checklist = s.SerializerMethodField(), s.SerializerMethodField(), s.SerializerMethodField()

    contract_copies = s.SerializerMethodField()

    class Meta(ApplicationSummary.Meta):
        fields = (*ApplicationSummary.Meta.fields, "steps", "open_steps", "tests", "checklist", "contract_copies")

    def get_contract_copies(self, application: Application) -> list[int]:
        """For the operator, the attachments that are the filed contracts' signed copies."""
        if not self.context["view"].own.is_operator:
            return []
        return [deed.copy_id for deed in dossier.filed_deeds(application)]

    def get_open_steps(self, application: Application) -> list[str]:
        return [transition.action for transition in open_steps(application, self.context["view"].own)]

    @extend_schema_field(EligibilityTest(many=True))
    def get_tests(self, application: Application) -> Any:
        shows_load = dossier.may_see_load(application, self.context["view"].own)
        return EligibilityTest(eligibility(application, shows_load=shows_load), many=True).data

    @extend_schema_field(ChecklistItem(many=True))
    def get_checklist(self, application: Application) -> Any:
        items = (
            {"slot": slot.key, "name": slot.label, "attachment": file and file.pk}
            for slot, file in dossier.checklist(application)
        )
        return ChecklistItem(list(items), many=True).data


class Enclosure(Input):
    slot, file = s.ChoiceField(list(dossier.SLOTS)), s.FileField()


NewStep = type(
    "Step",
    (Input,),
    {
        "action": s.ChoiceField(list(ALL_TRANSITIONS)),
        "stage": s.IntegerField(min_value=0, max_value=10**6, help_text="The application's, as you last read it."),
        "remark": s.CharField(required=False, allow_blank=True),
        "file": s.FileField(required=False, help_text="The market registration, with a generator's `declare`."),
        **{name: s.DateField(required=False, help_text=str(label)) for name, label in DATE_LABELS.items()},
    },
)
Answers = body_of(ApplicationForm, "Answers", optional=dossier.ANSWERS)
FirstAnswers = body_of(
    ApplicationForm,
    "FirstAnswers",
    optional=dossier.ANSWERS,
    site=s.IntegerField(required=False, help_text="One that takes part already, and asks for another plant."),
)


class Applications(Readable):
    audience = audiences.SEE_CONTRACTS
    queryset = Application.objects.select_related("applicant", "plant")
    filterset_fields = ("state",)

    def get_serializer_class(self) -> Any:
        return ApplicationSummary if self.action == "list" else ApplicationDetail

    @operation(audiences.APPLY, body=FirstAnswers, gives=ApplicationDetail)
    def create(self, values: Values) -> Application:
        """A draft, in which any answer may be left out."""
        own = Site.objects.live().filter(owner=self.own)
        draft = dossier.new_draft(self.own, get_object_or_404(own, pk=values.pop("site")) if "site" in values else None)
        return self._save(draft, values)

    @operation(audiences.APPLY, body=Answers, gives=ApplicationDetail)
    def update(self, draft: Application, values: Values) -> Application:
        """Answers that are left out stay as they are."""
        return self._save(draft, values)

    @operation(audiences.ACT_ON_CONTRACTS, body=Enclosure, gives=ApplicationDetail)
    def attachments(self, draft: Application, values: Values) -> Application:
        """By the applicant to a draft. In three steps, by the buyer or the generator until the dossier is filed."""
        add_paper(draft, dossier.SLOTS[values["slot"]], values["file"], self.user)
        return draft

    @operation(audiences.ACT_ON_CONTRACTS, body=NewStep, gives=ApplicationDetail)
    def steps(self, application: Application, values: Values) -> Application:
        form = checked(StepForm(transition_for(application, values["action"]), role_of(application, self.own)), values)
        return take_step(application.pk, values["action"], self.user, stage=values["stage"], answer=form.answer)

    def _save(self, draft: Application, values: Values) -> Application:
        form = ApplicationForm(instance=draft)
        checked(form, {**form.initial, **values})
        dossier.save_draft(draft, self.user)
        return draft


class Attachments(Resource):
    audience = audiences.SEE_CONTRACTS
    queryset = Attachment.objects.all()

    def visible(self) -> Any:
        return Attachment.objects.all()  # `attachment_download` decides, file by file.

    @operation(file="application/octet-stream")
    def retrieve(self, file: Attachment) -> HttpResponse:
        return attachment_download(file, self.own)
