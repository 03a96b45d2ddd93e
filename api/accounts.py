"""Organisations, their users and tokens, their tasks and their audit trail."""

from datetime import date
from typing import Any

from django.db.models import Q
from django.http import Http404
from rest_framework import serializers as s

from api.fields import Reply, Text
from api.forms import body_of, checked
from api.resource import Listed, Readable, Resource, operation
from contracts.inbox import deadline
from contracts.models import Task
from dppa.accounts import audiences, joining
from dppa.accounts.forms import InvitationForm, OrganisationForm, PowerCompanyForm, UserForm
from dppa.accounts.models import AccountRequest, AuditEntry, Organisation, Token, User
from dppa.accounts.organisations import DETAILS, add_power_company, save_details, standing_organisations
from dppa.accounts.tokens import revoke_token
from dppa.market.calendar import Calendar

Values = dict[str, Any]
_K = Organisation.Kind


class Party(s.ModelSerializer):
    class Meta:
        model = Organisation
        fields = ("id", "kind", "code", "name", "parent")


class OwnOrganisation(s.ModelSerializer):
    class Meta:
        model = Organisation
        fields = ("id", "kind", "code", "parent", *DETAILS, "requires_two_factor")


class OwnDetails(Resource):
    audience = audiences.USE_PORTAL
    pagination_class = None

    @operation(gives=OwnOrganisation)
    def list(self) -> Organisation:
        return self.own

    @operation(
        audiences.ADMINISTER_ORGANISATION,
        body=body_of(OrganisationForm, "Details"),
        gives=OwnOrganisation,
        method="put",
        detail=False,
    )
    def details(self, values: Values) -> Organisation:
        changed = checked(OrganisationForm(instance=Organisation.objects.get(pk=self.own.pk)), values).instance
        save_details(changed, self.user)
        return changed


class Parties(Readable):
    """The operator sees every organisation. Others see their own, and those that an application can name."""

    audience = audiences.USE_PORTAL
    queryset = Organisation.objects.all()
    serializer_class = Party
    filterset_fields = ("kind", "code")

    def visible(self) -> Any:
        standing_organisations()
        named = Q(kind__in=(_K.DISTRIBUTOR, _K.ZONE_RETAILER, _K.OPERATOR, _K.EVN)) | Q(pk=self.own.pk)
        return Organisation.objects.all() if self.own.is_operator else Organisation.objects.filter(named)

    @operation(audiences.ADD_POWER_COMPANIES, body=body_of(PowerCompanyForm, "PowerCompany"), gives=Party)
    def create(self, values: Values) -> Organisation:
        """A corporation adds one of its power companies."""
        return add_power_company(self.own, self.user, **checked(PowerCompanyForm(), values).cleaned_data)

    @operation(audiences.ADMINISTER_ORGANISATION, body=body_of(InvitationForm, "Invitation"))
    def invite(self, invited: Organisation, values: Values) -> None:
        if not joining.may_invite(self.user, invited):
            raise Http404
        joining.invite(invited, by=self.user, **checked(InvitationForm(), values).cleaned_data)


class Colleague(s.ModelSerializer):
    name, active = s.CharField(source="first_name"), s.BooleanField(source="is_active")
    email = s.CharField()

    class Meta:
        model = User
        fields = ("id", "username", "name", "email", "role", "active", "has_two_factor")


class Users(Readable):
    audience = audiences.USE_PORTAL
    queryset = User.objects.all()
    serializer_class = Colleague

    def visible(self) -> Any:
        return self.own.people

    @operation(
        audiences.ADMINISTER_ORGANISATION,
        body=body_of(UserForm, "UserChange", active=s.BooleanField()),
        gives=Colleague,
    )
    def update(self, user: User, values: Values) -> User:
        joining.change_user(user, self.user, **checked(UserForm(), values).cleaned_data)
        return user


class TokenState(s.ModelSerializer):
    name, scopes = s.CharField(source="user.first_name"), s.ListField(source="user.scopes", child=s.CharField())

    class Meta:
        model = Token
        fields = ("id", "name", "scopes", "created_at", "expires_at", "revoked_at", "last_used_on")


class Tokens(Resource):
    """Tokens are made in the portal, or by `dppa addtoken`."""

    audience = audiences.ADMINISTER_ORGANISATION
    queryset = Token.objects.select_related("user").order_by("pk")
    pagination_class = None

    @operation(audiences.ADMINISTER_ORGANISATION, gives=[TokenState])
    def list(self) -> Any:
        return self.visible()

    @operation(audiences.ADMINISTER_ORGANISATION, gives=TokenState)
    def revoke(self, token: Token) -> Token:
        revoke_token(token, self.user)
        return token


class Asked(s.ModelSerializer):
    class Meta:
        model = AccountRequest
        exclude = ("language",)


class AccountRequests(Listed):
    audience = audiences.SEE_ACCOUNT_REQUESTS
    queryset = AccountRequest.objects.all()
    serializer_class = Asked

    def visible(self) -> Any:
        return AccountRequest.objects.all()

    @operation(audiences.ANSWER_ACCOUNT_REQUESTS, body=Reply)
    def answer(self, asked: AccountRequest, reply: Values) -> None:
        joining.decide_request(asked.pk, self.user, **reply)


class Duty(s.ModelSerializer):
    title, deadline = Text(), s.SerializerMethodField()

    class Meta:
        model = Task
        fields = ("id", "organisation", "title", "path", "opened_on", "deadline")

    def get_deadline(self, task: Task) -> date | None:
        return deadline(task, self.context.setdefault("calendar", Calendar()))  # type: ignore[attr-defined]


class Tasks(Listed):
    audience = audiences.USE_PORTAL
    queryset = Task.objects.all()
    serializer_class = Duty


class Change(s.ModelSerializer):
    actor = Text()

    class Meta:
        model = AuditEntry
        fields = ("id", "at", "actor", "action", "subject", "before", "after")


class AuditTrail(Listed):
    audience = audiences.USE_PORTAL
    queryset = AuditEntry.objects.all()
    serializer_class = Change
    filterset_fields = ("action", "subject")

    def visible(self) -> Any:
        return AuditEntry.objects.filter(actor__organisation=self.own).select_related("actor")
