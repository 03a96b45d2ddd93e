"""The rows and remarks of a bill or a statement, as the terminal and the portal both show them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import assert_never

from billing.models import Draft, Figures
from dppa.language.messages import Message, msg
from dppa.settlement.assuming import Assumed, each_once
from dppa.settlement.exact import kwh
from dppa.settlement.rates import BAND_LABELS, Source, Standing
from dppa.settlement.results import (
    Bill,
    Component,
    ForwardStatement,
    SpotStatement,
    WireStatement,
    ZoneStatement,
    average_price,
)

_UNVERIFIED = msg("Some rates are unverified: they come from secondary sources, not from the official text.")


@dataclass(frozen=True)
class StatementRow:
    label: Message
    amount: int | None = None
    energy_wh: int | None = None
    rate: Decimal | None = None
    symbol: str = ""
    sources: tuple[Source, ...] = ()
    emphasis: str = ""  # "subtotal" or "total"
    is_metered: bool = False  # a wire's line
    is_apart: bool = False  # The document states it, and its total leaves it out.

    @property
    def by_half_hour(self) -> bool:
        """The decree gives a symbol to just those rows of the grid's documents that are summed by half-hour."""
        return bool(self.symbol) or self.is_metered


def rows_of(figures: Figures) -> list[StatementRow]:
    match figures:
        case Bill():
            rows = _bill_rows(figures)
        case SpotStatement():
            rows = _spot_rows(figures)
        case ForwardStatement():
            rows = _forward_rows(figures)
        case ZoneStatement():
            rows = _zone_rows(figures)
        case WireStatement():
            rows = _wire_rows(figures)
        case _:
            assert_never(figures)
    return list(rows)


def rows_apart(figures: Figures | None) -> list[StatementRow]:
    """A plant's fallback amount, or a tenant's allocation."""
    return [row for row in rows_of(figures) if row.is_apart] if figures else []


def cautions(figures: Figures) -> Iterator[Message]:
    """Why the amount may still change, and which prices are not the half-hour's own."""
    if figures.doubt.assumed:
        yield assumption(figures.doubt.assumed)
    estimated = figures.doubt.estimated_intervals
    provisional = figures.doubt.provisional_intervals
    if estimated:
        yield msg(
            "Half-hours that rest on estimated readings: {count}. Real readings will replace them.", count=estimated
        )
    if not isinstance(figures, ForwardStatement) and figures.estimated_wh:
        yield msg("Of the metered energy, {energy} kWh is estimated.", energy=kwh(figures.estimated_wh))
    if provisional:
        yield msg("Half-hours with provisional spot prices: {count}.", count=provisional)
    for loan in figures.doubt.loans:
        yield msg("The market was suspended: {loan} (art. 27.2).", loan=loan.describe())


def assumption(assumed: Sequence[Assumed]) -> Message:
    return msg(
        "A trial. These rates are not known for the period, and are assumed at their newest published values: {rates}.",
        rates=[one.describe() for one in assumed],
    )


def assumption_of(drafts: Iterable[Draft]) -> Message | None:
    """None where none of them is a trial."""
    results = [draft.result for draft in drafts if draft.is_trial and draft.result]
    assumed = each_once([one for result in results for one in result.doubt.assumed])
    return assumption(assumed) if assumed else None


def footnotes(figures: Figures) -> Iterator[Message]:
    match figures:
        case Bill():
            yield from _bill_footnotes(figures)
        case SpotStatement():
            yield msg("Before VAT. The plant invoices EVN on the strength of this statement.")
            if figures.fallback_wh:
                yield msg(
                    "The fallback price is last year's average market energy price, and at most the source's ceiling "
                    "(art. 27.1.b). That amount is no part of the total."
                )
                yield _UNVERIFIED
        case ForwardStatement():
            yield msg("The prices shown are weighted averages; the amounts are summed by half-hour.")
        case ZoneStatement():
            if figures.passed_on is not None:
                yield msg("The retailer's bill and forward differences, before VAT, are passed on by metered energy.")
            if figures.gap_lines:
                yield msg("The agreed network fee is the customer's retail price less the zone's wholesale price.")
            if any(_is_unverified(source) for line in figures.gap_lines for source in line.sources):
                yield _UNVERIFIED
            if figures.allocated_wh is not None:
                yield msg("The decree sets no price for allocated renewable energy, so it moves no money here.")
        case WireStatement():
            if any(line.at_ceiling or line.cap_percent for line in figures.lines):
                yield _UNVERIFIED
        case _:
            assert_never(figures)


def who_pays(statement: ForwardStatement) -> Message:
    if statement.total == 0:
        return msg("Nothing is owed")
    return msg("The customer pays the generator") if statement.total > 0 else msg("The generator pays the customer")


def _bill_footnotes(bill: Bill) -> Iterator[Message]:
    sources = [bill.vat_source]
    for line in bill.lines:
        sources += line.sources
    if bill.matched_wh:
        yield msg("The rate of C_DN is a weighted average, K_PP included; its amount is summed by half-hour.")
    if any(source.provisional for source in sources):
        yield msg("A rate on this bill is provisional. The bill is settled again when the final one is known.")
    if any(map(_is_unverified, sources)):
        yield _UNVERIFIED


def _is_unverified(source: Source) -> bool:
    return source.standing in (Standing.SECONDARY, Standing.INFERRED)


def _bill_rows(bill: Bill) -> Iterator[StatementRow]:
    for line in bill.lines:
        energy = None if line.component is Component.REACTIVE else line.energy_wh
        symbol = line.component.name if line.component.name.startswith("C_") else ""
        yield StatementRow(line.label, line.amount, energy, line.rate, symbol, line.sources)
    yield from _taxed_rows(bill, (bill.vat_source,))


def _spot_rows(statement: SpotStatement) -> Iterator[StatementRow]:
    label = msg("Energy sold at the spot price FMP")
    yield StatementRow(label, statement.revenue, statement.generated_wh, statement.average_price, "R_g")
    unpriced_wh = statement.suspended_wh - statement.fallback_wh
    if unpriced_wh:
        yield StatementRow(msg("Energy during suspension, paid as agreed with EVN"), None, unpriced_wh)
    yield StatementRow(msg("Total"), statement.total, emphasis="total")
    if statement.fallback_wh:
        label = msg("Apart from the total: energy during suspension, at the fallback price")
        if statement.fallback_revenue is None:
            label = msg("Apart from the total: energy during suspension, whose fallback price is not known")
        yield StatementRow(
            label, statement.fallback_revenue, statement.fallback_wh, statement.fallback_price, is_apart=True
        )


def _forward_rows(statement: ForwardStatement) -> Iterator[StatementRow]:
    quantity = statement.quantity_wh
    label = msg("Committed quantity at the contract price")
    yield StatementRow(label, statement.contract_value, quantity, statement.average_contract_price, "Pc")
    label = msg("Less the same quantity at the spot price")
    yield StatementRow(label, -statement.spot_value, quantity, statement.average_spot_price, "FMP")
    if statement.rounding_difference:
        yield StatementRow(msg("Rounding difference"), statement.rounding_difference)
    yield StatementRow(msg("Forward difference"), statement.difference, symbol="R_c", emphasis="subtotal")
    if statement.vat_percent is not None:
        yield StatementRow(msg("VAT {percent}%", percent=statement.vat_percent), statement.vat)
    yield StatementRow(msg("Total"), statement.total, emphasis="total")


def _zone_rows(statement: ZoneStatement) -> Iterator[StatementRow]:
    energy = statement.energy_wh
    passed_on = statement.passed_on
    if passed_on is not None:
        yield StatementRow(
            msg("Energy at the zone retailer's cost"), passed_on, energy, average_price(passed_on, energy)
        )
    if statement.allocated_wh is not None:
        label = msg("Renewable energy allocated by the zone retailer")
        yield StatementRow(label, None, statement.allocated_wh, is_apart=True)
    for line in statement.gap_lines:
        label = msg(
            "Use of the zone's network, {band}: {retail} − {wholesale}",
            band=BAND_LABELS[line.band],
            retail=line.retail,
            wholesale=line.wholesale,
        )
        yield StatementRow(label, line.amount, line.energy_wh, line.rate, sources=line.sources)
    if not statement.gap_lines:
        yield StatementRow(msg("Use of the zone's network"), statement.fee, energy, statement.fee_rate)
    yield from _taxed_rows(statement)


def _wire_rows(statement: WireStatement) -> Iterator[StatementRow]:
    for line in statement.lines:
        parts = [msg("Metered energy")]
        if line.band:
            parts.append(BAND_LABELS[line.band])
        if line.days != statement.days and (line.at_ceiling or not line.band):
            parts.append(line.days.describe())
        if line.output_wh is not None:
            parts.append(
                msg("up to {percent}% of {output} kWh made", percent=line.cap_percent, output=kwh(line.output_wh))
            )
        if line.at_ceiling:
            parts.append(msg("at the price ceiling"))
        yield StatementRow(msg("{names}", names=parts), line.amount, line.energy_wh, line.rate, is_metered=True)
    if statement.unpaid_wh:
        yield StatementRow(msg("Surplus over the limit, not paid for"), None, statement.unpaid_wh)
    yield from _taxed_rows(statement)


def _taxed_rows(
    figures: Bill | ZoneStatement | WireStatement, sources: tuple[Source, ...] = ()
) -> Iterator[StatementRow]:
    yield StatementRow(msg("Subtotal before VAT"), figures.subtotal, emphasis="subtotal")
    yield StatementRow(msg("VAT {percent}%", percent=figures.vat_percent), figures.vat, sources=sources)
    yield StatementRow(msg("Total"), figures.total, emphasis="total")
