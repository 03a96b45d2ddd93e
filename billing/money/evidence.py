"""What a transfer's description proves: the numbers of documents, and customer codes."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from django.db.models import Q

from billing.documents.vietqr import LONGEST_MEMO
from billing.ledger.books import Pair
from billing.models import Booking, Document, JournalEntry, OpenItem
from billing.money.dealings import dealings_of
from dppa.accounts.models import Organisation
from dppa.sheets.text import unaccented

# Letters and digits are parted too, since banks drop spaces and punctuation.
_PIECES = re.compile("[a-z]+|[0-9]+")
_LONG = 10  # A key this long is no accident even where it is run together with the word before it.


@dataclass
class Named:
    items: dict[int, Pair] = field(default_factory=dict)
    due_dates: dict[int, date] = field(default_factory=dict)  # by item, of the oldest part that it names
    by_code: set[Pair] = field(default_factory=set)
    is_doubtful: bool = False  # It names a document whose debt has gone to another recipient.

    @property
    def pairs(self) -> set[Pair]:
        """A number decides among the owners that a site has had, unless a code contradicts it."""
        by_number = set(self.items.values())
        if by_number and (not self.by_code or by_number & self.by_code):
            return by_number
        return by_number | self.by_code


class Evidence:
    def __init__(self, holder: Organisation) -> None:
        self._items: dict[str, dict[int, Pair]] = defaultdict(dict)
        self._codes: dict[str, set[Pair]] = defaultdict(set)
        self._due_dates: dict[str, date] = {}
        self._taken_back: set[int] = set()
        self._add_items(holder)
        for dealing in dealings_of(holder):
            for code in {_key(dealing.customer_code), _key(dealing.code)}:
                if _is_distinctive(code):
                    self._codes[code].add(dealing.pair)
        self._keys = self._items.keys() | self._codes.keys()
        self._lengths = sorted(set(map(len, self._keys)))

    def named_in(self, text: str) -> Named:
        named = Named()
        for key in self._keys_in(text):
            named.items |= self._items.get(key, {})
            for item in self._items.get(key, ()):
                due_on = self._due_dates.get(key, date.min)  # An original's number comes before any adjustment's.
                named.due_dates[item] = min(due_on, named.due_dates.get(item, due_on))
            named.by_code |= self._codes.get(key, set())
        named.is_doubtful = not self._taken_back.isdisjoint(named.items)
        return named

    def _keys_in(self, text: str) -> list[str]:
        pieces = _PIECES.findall(unaccented(text))
        whole = "".join(pieces)
        starts = {0}
        found: list[tuple[int, int]] = []
        end = 0
        for piece in pieces:
            end += len(piece)
            for length in self._lengths:
                start = end - length
                if (
                    start >= 0
                    and whole[start:end] in self._keys
                    and (start in starts or _may_run_on(whole, start, end))
                ):
                    found.append((start, end))
            starts.add(end)
        # "HD 2025" is not named by "HD 2025 7", where that is a number too.
        return [whole[one[0] : one[1]] for one in found if not any(_lies_inside(one, other) for other in found)]

    def _add_items(self, holder: Organisation) -> None:
        reversed_ones = JournalEntry.objects.exclude(reverses=None).exclude(item=None).values("item")
        others = Q(kind__in=(Booking.OPENING, Booking.INTEREST)) & ~Q(pk__in=reversed_ones)
        items = OpenItem.objects.visible_to(holder).filter(Q(kind=Booking.DOCUMENT) | others)
        of_documents = {}
        for pk, number, document, issuer, party in items.values_list(
            "pk", "number", "document", "account__issuer", "account__party"
        ):
            of_documents[document] = (pk, (issuer, party))
            key = _key(number)
            if document or _is_distinctive(key, shortest=3):
                self._items[key][pk] = (issuer, party)

        later = Document.objects.visible_to(holder).filter(adjusts__isnull=False).order_by("revision")
        for number, original, cancels, replaces, due_on in later.values_list(
            "number", "adjusts", "cancels", "replaces", "due_on"
        ):
            if not (cancels or replaces):
                self._due_dates[_key(number)] = due_on
            if original in of_documents:
                pk, pair = of_documents[original]
                self._items[_key(number)][pk] = pair
                if cancels:
                    self._taken_back.add(pk)
                else:
                    self._taken_back.discard(pk)


def _key(code: str) -> str:
    """As a VietQR memo has it."""
    return "".join(_PIECES.findall(unaccented(code)))[-LONGEST_MEMO:]


def _is_distinctive(key: str, shortest: int = 4) -> bool:
    """No word, such as a site's code "THEP", nor a short number, such as a month's."""
    if key.isdigit():
        return len(key) >= 7
    return len(key) >= shortest and not key.isalpha()


def _may_run_on(whole: str, start: int, end: int) -> bool:
    return end - start >= _LONG and not whole[start:end].isdigit()


def _lies_inside(span: tuple[int, int], other: tuple[int, int]) -> bool:
    return span != other and other[0] <= span[0] and span[1] <= other[1]
