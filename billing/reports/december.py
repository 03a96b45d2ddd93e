"""Forms 02 and 04 since Decree 243. They fall due in December, but their titles still name the year before."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from django.db.models import Max, Q

from billing.models import Document
from billing.reports.content import Content, Section
from billing.reports.wires import wire_codes
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind


def with_next_year(
    fill: Callable[[Organisation, Sequence[Month]], Content], reader: Organisation, months: Sequence[Month]
) -> Content:
    """The named year in full, and then the issued months of the year in which it is due, in tables of their own."""
    whole = fill(reader, months)
    sections = _figures(whole, msg("{year}", year=months[0].year), months[0].year)
    gaps = list(whole.gaps)
    later = _issued_months(reader, months[0].year + 1)
    if later:
        so_far = fill(reader, later)
        sections += _figures(so_far, msg("{first} to {last}", first=later[0], last=later[-1]), later[0].year)
        gaps += so_far.gaps
    return Content([*sections, *(section for section in whole.sections if section.written)], gaps)


def _issued_months(reader: Organisation, year: int) -> list[Month]:
    """From January to the last that it has a document of."""
    documents = Document.objects.filter(month__year=year)
    if reader.kind in (Organisation.Kind.CUSTOMER, Organisation.Kind.ZONE_RETAILER):
        documents = documents.filter(recipient=reader)
    elif reader.kind == Organisation.Kind.DISTRIBUTOR:
        documents = documents.filter(reader.holds("issuer") | Q(party__in=wire_codes(reader), kind=Kind.WIRE))
    last = documents.aggregate(last=Max("month"))["last"]
    return Month(year, 1).through(Month.of(last)) if last else []


def _figures(content: Content, period: Message, year: int) -> list[Section]:
    sections = []
    for section in content.sections:
        if section.written:
            continue
        table = section.table
        if table:  # A workbook's sheets need different names.
            table = replace(table, name=msg("{year} {name}", year=year, name=table.name))
        heading = msg("{heading}: {period}", heading=section.heading, period=period)
        sections.append(replace(section, heading=heading, table=table))
    return sections
