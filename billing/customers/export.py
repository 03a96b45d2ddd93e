"""An organisation's sites or plants as a case's table, to correct and bring in again."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Q

from billing.customers.finding import plant_rows_for, site_rows_for
from billing.customers.onboarding import table_of
from contracts.models import Contact, PlantRow, SiteRow
from dppa.accounts.models import Organisation
from dppa.clock import wall_clock
from dppa.metering.models import MeterUse
from dppa.metering.register import Registered, registered
from dppa.settlement.parties import PartyKind
from dppa.sheets.blanks import blank_workbook

_Cells = dict[str, object]


def filled_workbook(reader: Organisation, language: str) -> bytes:
    table = table_of(reader)
    return blank_workbook([table], language, filled={table: list(_rows(reader))})


def _rows(reader: Organisation) -> Iterator[_Cells]:
    """Of those that it answers for today. Of each, only its last owner's days with this distributor."""
    rows: list[PlantRow | SiteRow]
    if reader.is_operator:
        rows = [*plant_rows_for(reader).select_related("plant", "owner")]
        uses = MeterUse.objects.filter(kind=PartyKind.PLANT)
    else:
        ours = site_rows_for(reader).filter(reader.holds("site__agreement__distributor"))
        rows = [*ours.select_related("site", "owner", "distributor")]
        uses = MeterUse.objects.filter(reader.holds("custodian"), kind=PartyKind.SITE)
    meters = defaultdict(list)
    for use in registered(uses):
        meters[use.party].append(use)
    emails = defaultdict(list)
    for contact in Contact.objects.filter(Q(issuer=None) | reader.holds("issuer"), is_active=True).order_by("pk"):
        emails[contact.organisation_id, contact.plant_id, contact.site_id].append(contact.email)

    rows.sort(key=lambda row: (_code(row), row.span.start))
    last_owners = {_code(row): row.owner_id for row in rows}
    for row in (row for row in rows if row.owner_id == last_owners[_code(row)]):
        plant = row.plant_id if isinstance(row, PlantRow) else None
        site = row.site_id if isinstance(row, SiteRow) else None
        yield {
            **_own_cells(row),
            **_meter_cells([use for use in meters[_code(row)] if use.span.overlap(row.span)]),
            "code": _code(row),
            "name": row.name,
            "from": _edge(row.starts_at, row.start),
            "to": _edge(row.ends_at, row.days.last),
            "owner": "" if row.owner.is_unnamed else row.owner.name,
            "tax_code": row.owner.tax_code,
            "address": row.address,
            "email": " ".join(emails[row.owner_id, plant, site]),
            "customer_code": row.customer_code,
        }


def _code(row: PlantRow | SiteRow) -> str:
    return row.plant.code if isinstance(row, PlantRow) else row.site.code


def _edge(moment: datetime | None, day: date | None) -> object:
    """A time is written as text, since the column's format would hide it."""
    return f"{wall_clock(moment):%Y-%m-%d %H:%M}" if moment else day


def _own_cells(row: PlantRow | SiteRow) -> _Cells:
    if isinstance(row, PlantRow):
        return {"technology": row.technology, "capacity_mw": row.capacity_mw}
    copied = ("purpose", "voltage_kv", "new_hours_from", "zone_mva", "payment_days", "interest_percent")
    return {
        **{name: getattr(row, name) for name in copied},
        "distributor": row.distributor.code,
        "buys_reactive": "yes" if row.buys_reactive else "no",
    }


def _meter_cells(uses: list[Registered]) -> _Cells:
    mains = [use.meter for use in uses if not use.main]
    backups = {use.main: use.meter for use in uses if use.main}
    listed = [backups[main] for main in mains] if backups.keys() == set(mains) else []
    return {"meters": " ".join(mains), "backup_meters": " ".join(listed)}
