from django import forms
from django.utils.translation import gettext_lazy as _

from dppa.accounts.forms import TaxCodeField
from dppa.portal.forms import Form


class ContactForm(Form):
    email = forms.EmailField(label=_("E-mail"), max_length=254)


class DetailsForm(Form):
    tax_code = TaxCodeField()
    address = forms.CharField(label=_("Address"), max_length=300)
    representative = forms.CharField(label=_("Legal representative"), max_length=200, required=False)


class WorkbookForm(Form):
    file = forms.FileField(label=_("Workbook or CSV file"))
