from django import forms
from django.utils.translation import gettext_lazy as _

from dppa.portal.forms import Form


class TextForm(Form):
    number = forms.CharField(label=_("Document number"), max_length=100, required=False)
    place = forms.CharField(label=_("Place of signing"), max_length=100, required=False)
    difficulties = forms.CharField(
        label=_("Difficulties and obstacles"), widget=forms.Textarea({"rows": 4}), max_length=10_000, required=False
    )
    proposals = forms.CharField(
        label=_("Proposals, or other information"),
        widget=forms.Textarea({"rows": 4}),
        max_length=10_000,
        required=False,
    )


class SentForm(Form):
    signed = forms.FileField(
        label=_("The copy that was sent"),
        help_text=_("Word or PDF. Without one, the Word file is kept as it is now."),
        required=False,
    )
