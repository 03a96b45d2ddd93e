"""Text as people type it: accents composed or not, in any case, with stray spaces."""

import re
import unicodedata
from functools import lru_cache

_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\x00-\x08\x0e-\x1f\x7f]")
_COMBINING = re.compile("[\u0300-\u036f]")
_KEPT_AS_TEXT = re.compile(r'="(.*)"')


def clean(text: str) -> str:
    """Composed and trimmed, without the wrapping that makes Excel keep leading zeros."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = " ".join(text.split())
    if text.startswith("=") and (wrapped := _KEPT_AS_TEXT.fullmatch(text)):
        return wrapped[1]
    return text[1:] if text.startswith("'") and text[1:2] and text[1] in "0123456789=+-@" else text


def unaccented(text: str) -> str:
    lower = text.lower()
    if lower.isascii():
        return lower
    return _COMBINING.sub("", unicodedata.normalize("NFKD", lower)).replace("đ", "d").replace("ð", "d")


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """For comparing names: lower case, no accents, single spaces in place of punctuation."""
    return " ".join(re.findall("[a-z0-9]+", unaccented(text)))


def squash(text: str) -> str:
    return fold(text).replace(" ", "")


def words_of(label: str) -> str:
    """As `fold`, with a heading such as DataQuality taken apart."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", label))


def without_brackets(label: str) -> str:
    """A heading without its unit or hint, as in "Giá (đồng/kWh)"."""
    return re.sub(r"[(\[（].*?[)\]）]", " ", label)


def fit_for_xml(text: str) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "", text)
