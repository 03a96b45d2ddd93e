"""Companies' records, their billing contacts, and onboarding many from a workbook."""

from typing import Any

from django.http import HttpResponse
from rest_framework import serializers as s
from rest_framework.generics import get_object_or_404

from api.changes import TouchedMonth
from api.fields import Input, Number, Text, Texts
from api.forms import body_of, checked
from api.parties import Named, Period
from api.resource import Resource, operation
from billing.customers import contacts, onboarding
from billing.customers.export import filled_workbook
from billing.customers.finding import MOST_FOUND, companies_of, find
from billing.customers.forms import ContactForm, DetailsForm, WorkbookForm
from billing.customers.record import holding, parties_of
from billing.models import Workbook
from contracts.models import Contact
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.portal.language import get_language
from dppa.portal.pages import download
from dppa.sheets.writing import XLSX_TYPE

Values = dict[str, Any]


class Company(s.ModelSerializer):
    class Meta:
        model = Organisation
        fields = ("id", "kind", "code", "name", "tax_code", "address", "representative")


class BillingContact(s.ModelSerializer):
    class Meta:
        model = Contact
        fields = ("id", "email", "site", "plant", "issuer")


class DatedRow(s.Serializer):
    """A site's has no technology or capacity, and a plant's only those."""

    days = Period()
    starts_at = s.DateTimeField(allow_null=True)
    ends_at = s.DateTimeField(allow_null=True)
    name = s.CharField()
    address = s.CharField()
    customer_code = s.CharField()
    distributor = Named(required=False)
    purpose = s.CharField(required=False)
    voltage_kv = Number(required=False)
    technology = s.CharField(required=False)
    capacity_mw = Number(required=False)
    source = s.CharField(source="source.kind")  # type: ignore[assignment]


class RegisteredMeter(s.Serializer):
    meter = s.CharField()
    start = s.DateTimeField(allow_null=True)
    end = s.DateTimeField(allow_null=True)
    backup_of = s.CharField(source="main", allow_null=True)


class Happening(s.Serializer):
    day = s.DateField()
    what = Text()
    source = s.IntegerField(source="source.pk")  # type: ignore[assignment]
    may_annul = s.BooleanField()


class Holding(s.Serializer):
    kind = s.CharField()
    id = s.IntegerField(source="party.pk")
    code = s.CharField(source="party.code")
    rows = DatedRow(many=True)
    meters = RegisteredMeter(many=True)
    timeline = Happening(many=True)


class CompanyRecord(s.Serializer):
    company = Company()
    contacts = BillingContact(many=True)
    holdings = Holding(many=True)


class Search(Input):
    q = s.CharField(default="", max_length=100, help_text="A name, code, tax code or meter, with or without accents.")


class OneContact(Input):
    contact = s.IntegerField()


class Invitees(Input):
    companies = s.ListField(child=s.IntegerField(), required=False, max_length=900, help_text="Left out, it means all.")


class Invited(s.Serializer):
    invited = s.IntegerField()


class Customers(Resource):
    audience = audiences.SEE_PARTIES
    queryset = Organisation.objects.all()
    pagination_class = None

    def visible(self) -> Any:
        return companies_of(self.own)

    @operation(audiences.FIND_PARTIES, query=Search, gives=[Company])
    def list(self, asked: Values) -> Any:
        """The best 200."""
        return find(self.own, asked["q"])[:MOST_FOUND]

    @operation(gives=CompanyRecord)
    def retrieve(self, company: Organisation) -> Values:
        holdings = [holding(party, company, self.own) for party in parties_of(company, self.own)]
        return {"company": company, "contacts": contacts.contacts_of(company, self.own), "holdings": holdings}

    @operation(audiences.ONBOARD, body=body_of(DetailsForm, "CompanyDetails"), gives=Company)
    def details(self, company: Organisation, values: Values) -> Organisation:
        contacts.describe_company(company, self.user, **checked(DetailsForm(), values).cleaned_data)
        return company

    @operation(audiences.RECORD_EVENTS, body=body_of(ContactForm, "NewContact"), gives=BillingContact, status=201)
    def add_contact(self, company: Organisation, values: Values) -> Contact:
        return contacts.add_contact(company, self.user, **checked(ContactForm(), values).cleaned_data)

    @operation(audiences.RECORD_EVENTS, body=OneContact)
    def remove_contact(self, company: Organisation, values: Values) -> None:
        contact = get_object_or_404(contacts.contacts_of(company, self.own), pk=values["contact"])
        contacts.remove_contact(contact, self.user)

    @operation(audiences.INVITE_CUSTOMERS, body=Invitees, gives=Invited, detail=False)
    def invite(self, values: Values) -> Values:
        """Invites the first billing contact of each company that has no administrator."""
        companies = self.visible().filter(pk__in=values["companies"]) if "companies" in values else self.visible()
        return {"invited": contacts.invite_all(companies, self.user)}


class WorkbookPreview(s.Serializer):
    id = s.IntegerField()
    problems = Texts(source="found.problems")
    warnings = Texts(source="found.warnings")
    changes = Texts()
    months = TouchedMonth(many=True, source="found.touched")
    fingerprint = s.CharField(source="found.fingerprint")


class WorkbookConfirmation(Input):
    fingerprint = s.CharField(max_length=64, help_text="Of the preview that you accept.")


class Workbooks(Resource):
    """A distributor's sites, or the operator's plants, as a case's table."""

    audience = audiences.SEE_ONBOARDING
    queryset = Workbook.objects.all()

    @operation(audiences.ONBOARD, body=body_of(WorkbookForm, "NewWorkbook"), gives=WorkbookPreview)
    def create(self, values: Values) -> Values:
        """Nothing is stored until it is confirmed."""
        workbook = onboarding.add_workbook(values["file"], self.user)
        found = onboarding.inspect(workbook, self.user)
        return {"id": workbook.pk, "found": found, "changes": [change.describe() for change in found.changes]}

    @operation(audiences.ONBOARD, body=WorkbookConfirmation)
    def confirm(self, workbook: Workbook, values: Values) -> None:
        onboarding.import_workbook(workbook, self.user, previewed=values["fingerprint"])

    @operation(audiences.ONBOARD)
    def destroy(self, workbook: Workbook) -> None:
        workbook.delete()

    @operation(file=XLSX_TYPE, detail=False)
    def export(self) -> HttpResponse:
        """Yours, filled in."""
        return download(filled_workbook(self.own, get_language()), f"{onboarding.table_of(self.own)}.xlsx", XLSX_TYPE)
