"""The companies whose record an organisation may open, and finding one by whatever the caller gives."""

from django.db.models import Q, QuerySet

from contracts.models import PlantRow, SiteRow
from dppa.accounts.audiences import PLANNERS
from dppa.accounts.models import Organisation
from dppa.metering.models import MeterUse
from dppa.settlement.parties import PartyKind
from dppa.sheets.text import squash

MOST_FOUND = 200


def companies_of(reader: Organisation) -> QuerySet[Organisation]:
    """The operator opens any, a distributor those that it supplies or has supplied, and a company its own."""
    companies = Organisation.objects.filter(kind__in=PLANNERS)
    if reader.is_operator:
        return companies
    supplied = SiteRow.objects.filter(reader.holds("distributor"))
    return companies.filter(Q(pk=reader.pk) | Q(pk__in=supplied.values("owner")))


def site_rows_for(reader: Organisation) -> QuerySet[SiteRow]:
    if reader.is_operator:
        return SiteRow.objects.all()
    return SiteRow.objects.filter(reader.holds("distributor") | Q(owner=reader))


def plant_rows_for(reader: Organisation) -> QuerySet[PlantRow]:
    return PlantRow.objects.all() if reader.is_operator else PlantRow.objects.filter(owner=reader)


def uses_for(reader: Organisation) -> QuerySet[MeterUse]:
    if reader.is_operator:
        return MeterUse.objects.filter(kind__in=(PartyKind.PLANT, PartyKind.SITE))
    return MeterUse.objects.filter(reader.holds("custodian") | Q(owner=reader))


def find(reader: Organisation, text: str) -> QuerySet[Organisation]:
    """By code, tax code, meter or name, whatever the accents, spaces or case. Each word must appear somewhere.

    Neither database folds Vietnamese by itself, and a distributor's few thousand names are quick to read.
    """
    companies = companies_of(reader)
    words = [squash(word) for word in text.split()]
    if not text.strip():
        return companies.order_by("name")
    known = {pk: [name, code, tax] for pk, name, code, tax in companies.values_list("pk", "name", "code", "tax_code")}
    for rows, columns in (
        (site_rows_for(reader), ("name", "site__code", "customer_code")),
        (plant_rows_for(reader), ("name", "plant__code", "customer_code")),
        (uses_for(reader), ("meter__code",)),
    ):
        for owner, *texts in rows.values_list("owner", *columns):
            if owner in known:
                known[owner] += texts

    exact = []
    partial = []
    for pk, texts in known.items():
        folded = [squash(one) for one in set(texts)]
        if any(words) and "".join(words) in folded:
            exact.append(pk)
        elif any(words) and all(any(word in one for one in folded) for word in words):
            partial.append(pk)
    found = companies.filter(pk__in=[*exact, *partial][:MOST_FOUND])
    return found.alias(is_exact=Q(pk__in=exact[:MOST_FOUND] or [0])).order_by("-is_exact", "name")
