from typing import Any

from django import forms
from django.contrib.auth.forms import UserCreationForm
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dppa.accounts.models import AccountRequest, Organisation, User
from dppa.accounts.rights import Right
from dppa.accounts.tax_codes import checked_tax_code
from dppa.accounts.tokens import MOST_DAYS, USUAL_DAYS
from dppa.language.messages import InputError
from dppa.portal.forms import Form, ModelForm
from dppa.portal.pages import say


class TaxCodeField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(label=_("Tax code"), max_length=20, **kwargs)

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        try:
            return checked_tax_code(text) if text else ""
        except InputError as error:
            raise forms.ValidationError(say(error.problems[0])) from None


class AccountRequestForm(ModelForm):
    tax_code = TaxCodeField()

    class Meta:
        model = AccountRequest
        fields = ["kind", "name", "tax_code", "address", "representative", "email", "phone"]


class OrganisationForm(ModelForm):
    tax_code = TaxCodeField()

    class Meta:
        model = Organisation
        fields = [
            "name",
            "tax_code",
            "address",
            "representative",
            "bank_name",
            "bank_bin",
            "bank_account",
            "requires_two_factor",
        ]

    def clean_tax_code(self) -> str:
        code = self.cleaned_data["tax_code"]
        if Organisation.objects.filter(kind=self.instance.kind, tax_code=code).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError(gettext("Another organisation has this tax code. Ask the operator."))
        return code


class PowerCompanyForm(Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    code = forms.SlugField(label=_("Code"), max_length=64)
    tax_code = TaxCodeField()


class InvitationForm(Form):
    email = forms.EmailField(label=_("E-mail"))
    role = forms.ChoiceField(label=_("Role"), choices=User.Role.choices)


class UserForm(Form):
    role = forms.ChoiceField(label=_("Role"), choices=User.Role.choices)
    active = forms.BooleanField(label=_("May sign in"), required=False)
    reset_code = forms.BooleanField(label=_("Reset two-factor sign-in, after a lost phone"), required=False)


class TokenForm(Form):
    name = forms.CharField(label=_("What it is for"), max_length=100)
    scopes = forms.MultipleChoiceField(
        label=_("It may"), choices=Right.choices, initial=[Right.READ], widget=forms.CheckboxSelectMultiple
    )
    days = forms.IntegerField(label=_("Days until it expires"), min_value=1, max_value=MOST_DAYS, initial=USUAL_DAYS)


class NewUserForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["username", "first_name"]
        labels = {"first_name": _("Full name")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
