"""The organisations that own a case's plants and sites. A stored party keeps its own, unless the case states a sale."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import assert_never

from contracts import models
from dppa.accounts.audit import audit_all, entry
from dppa.accounts.joining import supplies_alone
from dppa.accounts.models import AuditEntry, Organisation
from dppa.language.messages import InputError
from dppa.settlement.parties import Plant, Purpose, Site
from dppa.sheets.cases.owners import comparable_name, comparable_tax_code, sale_or_rename
from dppa.sheets.cases.parties import Details
from dppa.versions.bulk import AT_ONCE

_COMPARABLE: dict[str, Callable[[str], str]] = {"code": str, "name": comparable_name, "tax_code": comparable_tax_code}


@dataclass(frozen=True, kw_only=True)
class Past:
    """What is stored of the party that a row is about."""

    owners: Collection[Organisation] = ()  # on any day
    is_later_row: bool = False  # The row starts after its stored owner's days do.


class Owners:
    """Finds or makes each party's owner in memory, and then saves them all."""

    def __init__(self, names_in_case: Iterable[str] = (), by: Organisation | None = None) -> None:
        """`by` is the organisation that brings the case, if any."""
        self._by = by
        self.by_pk = Organisation.objects.in_bulk()
        self._names_in_case = set(map(comparable_name, names_in_case))
        self._known: dict[tuple[str, str, str], Organisation] = {}
        self._changed: dict[tuple[str, str], Organisation] = {}
        self._new_names: dict[int, str] = {}
        self._entries: list[AuditEntry] = []
        for _, organisation in sorted(self.by_pk.items()):
            self._remember(organisation)

    def of(
        self, party: Plant | Site, details: Details, current: Organisation | None, past: Past = Past()
    ) -> Organisation:
        """By tax code, else by name. A party that names neither is its own owner.

        `current` is the stored owner when the row starts, unless the case gives that one another row.
        """
        owner = self.named(party, details, past)
        if owner and current and owner != current and not details.tax_code:
            self._refuse_if_it_may_be_a_rename(party, details, current, past, owner)
        if not owner and current and self._is_same(party, details, current, past):
            owner = current
        if not owner:
            kind = _kind_of_owner(party)
            owner = Organisation(kind=kind, code=self._unused_code(kind, party.code), name=party.name, is_unnamed=True)
        self._describe(owner, details)
        return owner

    def named(self, party: Plant | Site, details: Details, past: Past) -> Organisation | None:
        """The organisation that goes, or once went, by the row's tax code or name."""
        kind = _kind_of_owner(party)
        if details.tax_code:
            found = self._among(past.owners, "tax_code", details.tax_code) or self._find(
                kind, "tax_code", details.tax_code
            )
            if found:
                return found
        if not details.owner:
            return None
        found = self._among(past.owners, "name", details.owner) or self._find(kind, "name", details.owner)
        has_another_tax_code = found and found.tax_code and details.tax_code
        return None if has_another_tax_code else found

    def once_went_by(self, among: Collection[Organisation], *, name: str, tax_code: str) -> Organisation | None:
        """By that tax code, or where there is none, by that name; now or earlier."""
        return self._among(among, "tax_code", tax_code) if tax_code else self._among(among, "name", name)

    def move(self, owner: Organisation, earlier: str | None, address: str) -> None:
        """A company whose address was taken from a party's follows that party's."""
        if owner.pk and owner.address == earlier != address and self._may_describe(owner):
            before = _described(owner)
            owner.address = address
            self._note(owner, before)

    def corrected_in_portal(self, organisation: Organisation, field: str) -> bool:
        return bool(self._corrections[organisation.code, field])

    def save(self) -> None:
        changed = self._changed.values()
        fields = ["name", "tax_code", "address", "is_unnamed"]
        Organisation.objects.bulk_update([one for one in changed if one.pk], fields, AT_ONCE)
        Organisation.objects.bulk_create([one for one in changed if not one.pk], AT_ONCE)
        audit_all(self._entries)

    @property
    def changed(self) -> int:
        return len(self._changed)

    def _is_same(self, party: Plant | Site, details: Details, current: Organisation, past: Past) -> bool:
        """For a row whose tax code and name no organisation has."""
        if details.tax_code and current.tax_code:
            return False
        if not details.owner:
            return not details.tax_code or current.is_unnamed or self._holdings[current.pk] == 1
        if current.is_unnamed and not current.tax_code:
            return True

        new_name = comparable_name(details.owner)
        is_still_used = comparable_name(current.name) in self._names_in_case
        has_two_new_names = self._new_names.setdefault(current.pk, new_name) != new_name
        if details.tax_code or past.is_later_row or is_still_used or has_two_new_names:
            raise InputError(sale_or_rename(party.code, current.name, details.owner))
        return True

    @staticmethod
    def _refuse_if_it_may_be_a_rename(
        party: Plant | Site, details: Details, current: Organisation, past: Past, named: Organisation
    ) -> None:
        """Two companies may bear one name, so on the same row, another's name is no proof of a sale."""
        if not (current.is_unnamed or named in past.owners or past.is_later_row):
            raise InputError(sale_or_rename(party.code, current.name, details.owner))

    def _describe(self, owner: Organisation, details: Details) -> None:
        """Fills in what it lacks. A new name for one that has a name is a dated fact."""
        before = _described(owner) if owner.pk else None
        if not self._may_describe(owner):
            return
        if details.owner and owner.is_unnamed:
            owner.name = details.owner
            owner.is_unnamed = False
        owner.tax_code = owner.tax_code or details.tax_code
        owner.address = owner.address or details.address
        self._note(owner, before)

    def _may_describe(self, owner: Organisation) -> bool:
        return not owner.pk or not self._by or self._by.is_operator or supplies_alone(self._by, owner)

    def _note(self, owner: Organisation, before: dict[str, object] | None) -> None:
        after = _described(owner)
        if before != after:
            self._remember(owner)
            self._changed[owner.kind, owner.code] = owner
            self._entries.append(entry(None, "load", f"{owner.kind} {owner.code}", before=before, after=after))

    def _among(self, owners: Collection[Organisation], field: str, value: str) -> Organisation | None:
        comparable = _COMPARABLE[field]
        for owner in owners:
            if comparable(getattr(owner, field)) == comparable(value):
                return owner
        for owner in owners:
            former = self._corrections[owner.code, field]
            if field == "name":
                former = [*former, *self._former_names[str(owner.pk)]]
            if comparable(value) in map(comparable, former):
                return owner
        return None

    @cached_property
    def _corrections(self) -> dict[tuple[str, str], list[str]]:
        """The names and tax codes that users have replaced in the portal, by the organisation's code."""
        replaced = defaultdict(list)
        entries = AuditEntry.objects.filter(action="change details")
        for subject, before, after in entries.values_list("subject", "before", "after"):
            for field in ("name", "tax_code"):
                if before and after and before[field] != after[field]:
                    replaced[subject.removeprefix("organisation "), field].append(before[field])
        return replaced

    @cached_property
    def _former_names(self) -> dict[str, list[str]]:
        names = defaultdict(list)
        for code, values in models.Fact.objects.filter(topic=models.Topic.NAME).values_list("code", "values"):
            names[code].append(values["name"])
        return names

    @cached_property
    def _holdings(self) -> Counter[int]:
        owners = (model.objects.values_list("owner", flat=True) for model in (models.Plant, models.Site))
        return Counter(chain.from_iterable(owners))

    def _unused_code(self, kind: str, wanted: str) -> str:
        code = wanted
        number = 1
        while self._find(kind, "code", code):
            number += 1
            code = f"{wanted}-{number}"
        return code

    def _remember(self, organisation: Organisation) -> None:
        for field, comparable in _COMPARABLE.items():
            value = getattr(organisation, field)
            if not self._find(organisation.kind, field, value):
                self._known[organisation.kind, field, comparable(value)] = organisation

    def _find(self, kind: str, field: str, value: str) -> Organisation | None:
        comparable = _COMPARABLE[field]
        found = self._known.get((kind, field, comparable(value)))
        is_still_so = found and comparable(getattr(found, field)) == comparable(value)
        return found if is_still_so else None


def _described(owner: Organisation) -> dict[str, object]:
    return {"name": owner.name, "tax_code": owner.tax_code, "address": owner.address, "is_unnamed": owner.is_unnamed}


def _kind_of_owner(party: Plant | Site) -> Organisation.Kind:
    match party:
        case Plant():
            return Organisation.Kind.GENERATOR
        case Site():
            if party.purpose is Purpose.ZONE_RETAILER:
                return Organisation.Kind.ZONE_RETAILER
            return Organisation.Kind.CUSTOMER
        case _:
            assert_never(party)
