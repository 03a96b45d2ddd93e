"""The organisations that own a case's plants and sites."""

from collections import Counter
from itertools import count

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
        kind = Organisation.Kind.GENERATOR if isinstance(party, Plant) else Organisation.Kind.CUSTOMER
        if isinstance(party, Site) and party.purpose is Purpose.ZONE_RETAILER:
            kind = Organisation.Kind.ZONE_RETAILER
        owner = current
        if details.tax_code:
            owner = self._find(kind, "tax_code", details.tax_code)
            # A tax code that is given for the first time belongs to the owner that users already sign in for.
            if not owner and current and not current.tax_code:
                alone = self._holdings[current.pk] == 1
                owner = current if current.name == details.owner or (alone and current.name == party.name) else None
        elif details.owner:
            owner = self._find(kind, "name", details.owner)
            if not owner and current and not current.tax_code and current.name == party.name:
                owner = current
        before = {"name": owner.name, "tax_code": owner.tax_code} if owner else None
        if owner is None:
            codes = (party.code if n == 1 else f"{party.code}-{n}" for n in count(1))
            owner = Organisation(
                kind=kind, code=next(c for c in codes if not self._find(kind, "code", c)), name=party.name
            )
        after = {"name": details.owner or owner.name, "tax_code": details.tax_code or owner.tax_code}
        if before != after:
            owner.name, owner.tax_code = after["name"], after["tax_code"]
            self._remember(owner)
            self._changed[owner.kind, owner.code] = owner
            self._entries.append(entry(None, "load", f"{kind} {owner.code}", before=before, after=after))
        return owner

    def save(self) -> None:
        changed = self._changed.values()
        Organisation.objects.bulk_update([one for one in changed if one.pk], ["name", "tax_code"], AT_ONCE)
        Organisation.objects.bulk_create([one for one in changed if not one.pk], AT_ONCE)
        audit_all(self._entries)

    def _remember(self, organisation: Organisation) -> None:
        for field in ("code", "name", "tax_code"):
            if not self._find(organisation.kind, field, value := getattr(organisation, field)):
                self._known[organisation.kind, field, value] = organisation

    def _find(self, kind: str, field: str, value: str) -> Organisation | None:
        found = self._known.get((kind, field, value))
        return found if found and getattr(found, field) == value else None  # It may have been renamed since.
