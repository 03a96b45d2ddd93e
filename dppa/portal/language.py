"""The language of the page that is being made."""

from django.conf import settings
from django.utils import translation


def get_language() -> str:
    return translation.get_language() or settings.LANGUAGE_CODE
