"""A settlement as text that a person can read."""

import io
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from billing.models import Figures
from billing.statements import cautions, footnotes, rows_of, who_pays
from dppa.language.formats import format_number
from dppa.language.messages import Message, msg
from dppa.settlement.exact import ENERGY_PLACES, kwh
from dppa.settlement.inputs import Terms
from dppa.settlement.results import KIND_LABELS, Kind, Settlement

WIDTH = 120  # Wide enough that no figure is ever cut or wrapped.


def settlement_text(settlement: Settlement, terms: Terms, language: str) -> str:
    return as_text(_parts(settlement, terms, language), language)


def figure_table(headings: Sequence[Message], rows: Iterable[Sequence[object]], language: str) -> Table:
    """A label, then figures."""
    table = Table(box=box.HORIZONTALS)
    for index, heading in enumerate(headings):
        table.add_column(heading.render(language), justify="right" if index else "left", no_wrap=bool(index))
    for label, *figures in rows:
        cells = (format_number(value, language) if isinstance(value, int | Decimal) else "" for value in figures)
        table.add_row(label.render(language) if isinstance(label, Message) else str(label), *cells)
    return table


def as_text(parts: Iterable[Message | RenderableType], language: str) -> str:
    text = io.StringIO()
    console = Console(file=text, width=WIDTH, markup=False, emoji=False, highlight=False, color_system=None)
    for part in parts:
        console.print(Text(part.render(language)) if isinstance(part, Message) else part)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _parts(settlement: Settlement, terms: Terms, language: str) -> Iterator[Message | RenderableType]:
    names = {party.code: f"{party.name} ({party.code})" for party in terms.parties}
    yield msg(
        "Settlement of {month} under {rules}, rounding {rounding}",
        month=str(settlement.month),
        rules=settlement.rules,
        rounding=settlement.rounding,
    )
    for bill in settlement.bills:
        summary = msg(
            "Consumed {consumed} kWh, of which {matched} kWh matched and {retail} kWh at retail",
            consumed=kwh(bill.consumed_wh),
            matched=kwh(bill.matched_wh),
            retail=kwh(bill.retail_wh),
        )
        yield from _document(Kind.BILL, names[bill.site], bill, summary, language)
    for spot in settlement.plants:
        yield from _document(Kind.SPOT, names[spot.plant], spot, None, language)
    for forward in settlement.forwards:
        name = f"{forward.contract}, {forward.plant} – {forward.site}"
        yield from _document(Kind.FORWARD, name, forward, who_pays(forward), language)
    for zone in settlement.zones:
        yield from _document(Kind.ZONE, f"{zone.code}, {names[zone.site]}", zone, None, language)
    for hold in settlement.held:
        yield ""
        yield msg("HELD: {party}", party=names[hold.party] if hold.kind in (Kind.BILL, Kind.SPOT) else hold.party)
        yield from (reason.describe() for reason in hold.reasons)
    documents: list[Figures] = [*settlement.bills, *settlement.plants, *settlement.forwards, *settlement.zones]
    yield ""
    yield from {str(note): note for figures in documents for note in footnotes(figures)}.values()


def _document(
    kind: Kind, name: str, figures: Figures, summary: Message | None, language: str
) -> Iterator[Message | RenderableType]:
    yield ""
    yield msg("{title}: {name}, {days}", title=KIND_LABELS[kind], name=name, days=figures.days.describe())
    if summary:
        yield summary
    table = Table(box=box.HORIZONTALS)
    table.add_column()
    table.add_column(msg("Item").render(language))
    for heading in (msg("Quantity (kWh)"), msg("Rate (VND/kWh)"), msg("Amount (VND)")):
        table.add_column(heading.render(language), justify="right", no_wrap=True)
    for row in rows_of(figures):
        if row.emphasis:
            table.add_section()
        table.add_row(
            row.symbol,
            row.label.render(language),
            "" if row.energy_wh is None else format_number(kwh(row.energy_wh), language, places=ENERGY_PLACES),
            "" if row.rate is None else format_number(row.rate, language),
            "" if row.amount is None else format_number(row.amount, language),
        )
    yield table
    yield from cautions(figures)
