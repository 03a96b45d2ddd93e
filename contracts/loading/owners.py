"""The organisations that own a case's plants and sites."""

from collections import Counter
from typing import assert_never

from contracts import models
from dppa.accounts.audit import audit_all, entry
from dppa.accounts.models import AuditEntry, Organisation
from dppa.settlement.parties import Plant, Purpose, Site
from dppa.sheets.cases.parties import Details
from dppa.versions.bulk import AT_ONCE


class Owners:
    """Finds or makes each party's owner in memory, and then saves them all."""

    def __init__(self) -> None:
        self.by_pk = Organisation.objects.in_bulk()
        self._known: dict[tuple[str, str, str], Organisation] = {}
        self._changed: dict[tuple[str, str], Organisation] = {}
        self._entries: list[AuditEntry] = []
        self._holdings = Counter(
            pk for model in (models.Plant, models.Site) for pk in model.objects.values_list("owner", flat=True)
        )
        for _, organisation in sorted(self.by_pk.items()):
            self._remember(organisation)

    def of(self, party: Plant | Site, details: Details, current: Organisation | None) -> Organisation:
        """By tax code, else by name. A party that names neither is its own owner."""
        kind = _kind_of_owner(party)
        owner = self._stored_owner(kind, party, details, current)
        before = None
        if owner:
            before = {"name": owner.name, "tax_code": owner.tax_code}
        else:
            owner = Organisation(kind=kind, code=self._unused_code(kind, party.code), name=party.name)
        after = {"name": details.owner or owner.name, "tax_code": details.tax_code or owner.tax_code}
        if before != after:
            owner.name = after["name"]
            owner.tax_code = after["tax_code"]
            self._remember(owner)
            self._changed[owner.kind, owner.code] = owner
            self._entries.append(entry(None, "load", f"{kind} {owner.code}", before=before, after=after))
        return owner

    def save(self) -> None:
        changed = self._changed.values()
        Organisation.objects.bulk_update([one for one in changed if one.pk], ["name", "tax_code"], AT_ONCE)
        Organisation.objects.bulk_create([one for one in changed if not one.pk], AT_ONCE)
        audit_all(self._entries)

    def _stored_owner(
        self, kind: str, party: Plant | Site, details: Details, current: Organisation | None
    ) -> Organisation | None:
        if details.tax_code:
            named = self._find(kind, "tax_code", details.tax_code)
        elif details.owner:
            named = self._find(kind, "name", details.owner)
        else:
            return current
        if named:
            return named
        if current and self._is_first_described(current, party, details):
            return current
        return None

    def _is_first_described(self, current: Organisation, party: Plant | Site, details: Details) -> bool:
        """A tax code or a name that is given for the first time belongs to the owner that users already sign in for."""
        if current.tax_code:
            return False
        named_after_party = current.name == party.name
        if not details.tax_code:
            return named_after_party
        owns_nothing_else = self._holdings[current.pk] == 1
        return current.name == details.owner or (named_after_party and owns_nothing_else)

    def _unused_code(self, kind: str, wanted: str) -> str:
        code = wanted
        number = 1
        while self._find(kind, "code", code):
            number += 1
            code = f"{wanted}-{number}"
        return code

    def _remember(self, organisation: Organisation) -> None:
        for field in ("code", "name", "tax_code"):
            value = getattr(organisation, field)
            if not self._find(organisation.kind, field, value):
                self._known[organisation.kind, field, value] = organisation

    def _find(self, kind: str, field: str, value: str) -> Organisation | None:
        found = self._known.get((kind, field, value))
        return found if found and getattr(found, field) == value else None  # It may have been renamed since.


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
