"""Reports on private wires: a buyer's forms 01 and 02, and a distributor's 1A and 02."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from django.db.models import QuerySet

from billing.models import Document
from billing.reports.content import FREE_TEXT, Content, Section, with_total
from billing.reports.issued import gaps_in, nets, taking_part
from contracts.models import WireContract
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg, some
from dppa.settlement.exact import kwh
from dppa.settlement.parties import Sale, WireSource
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind, WireStatement
from dppa.sheets.writing import Tab


def supplies_of(customer: Organisation) -> QuerySet[WireContract]:
    """Those that it buys over, or for a distributor, those in its area."""
    is_distributor = customer.kind == Organisation.Kind.DISTRIBUTOR
    own = WireContract.objects.agreed().filter(customer.holds("distributor" if is_distributor else "buyer"))
    return own.filter(sale=Sale.SUPPLY).select_related("seller", "buyer").order_by("pk")


def wire_codes(reader: Organisation) -> list[str]:
    return [contract.code for contract in supplies_of(reader)]


def start(reader: Organisation, months: Sequence[Month]) -> Content:
    """The contracts that were signed in the month."""
    signed = list(supplies_of(reader).filter(signed_on__gte=months[0].first_day, signed_on__lt=months[0].days.end))
    return Content(
        [
            _contracts(signed),
            Section(
                msg("The agreed energy"),
                [
                    _about(c, msg("{value} {unit}", value=Decimal(c.agreed_kwh or 0), unit=msg("kWh a month")))
                    for c in signed
                ],
            ),
            Section(msg("The price"), [_about(contract, _price(contract)) for contract in signed]),
            Section(msg("Other information"), written="proposals"),
        ]
    )


def year(reader: Organisation, months: Sequence[Month]) -> Content:
    own, energy, cost = supplies_of(reader), [], []
    live = {one: list(taking_part(own, one)) for one in months}
    for net in nets(Document.objects.filter(party__in=wire_codes(reader)), Kind.WIRE, months):
        bill, name = net.latest.result, msg("{names}", names=[net.latest.party, net.latest.billing_month])
        assert isinstance(bill, WireStatement)
        energy.append((name, kwh(bill.energy_wh)))
        cost.append((name, net.amounts["energy"], net.amounts["vat"], net.amounts.total()))
    money = [msg("Month"), msg("Subtotal before VAT"), msg("VAT"), msg("Total (VND)")]
    return Content(
        [
            _contracts(list(dict.fromkeys(contract for contracts in live.values() for contract in contracts))),
            Section(
                msg("The energy bought in the year") if len(months) > 1 else msg("The energy bought"),
                table=Tab(msg("Energy"), [msg("Month"), msg("Quantity (kWh)")], with_total(energy)),
            ),
            Section(
                msg("The cost of purchases in the year") if len(months) > 1 else msg("The cost of purchases"),
                table=Tab(msg("Purchases"), money, with_total(cost)),
            ),
            *FREE_TEXT,
        ],
        [gap for one in months for gap in gaps_in(one, Kind.WIRE, {c.code for c in live[one]}, reader)],
    )


def month(reader: Organisation, months: Sequence[Month]) -> Content:
    """Form 1A, which art. 28 calls form 05: what form 02 has, with the parties' numbers and the rooftops' voltages."""
    live = list(taking_part(supplies_of(reader), months[0]))
    rooftops = [contract for contract in live if contract.source == WireSource.ROOFTOP]
    voltages = [(f"{one.name} ({one.code})", one.voltage_kv and one.voltage_kv.normalize()) for one in rooftops]
    table = Tab(msg("Rooftop solar"), [msg("Plant or rooftop system"), msg("Connection voltage (kV)")], voltages)
    trade = year(reader, months)
    figures = [section for section in trade.sections if not section.written]
    gaps = list(trade.gaps)
    unknown = [contract.code for contract in rooftops if contract.voltage_kv is None]
    if unknown:
        gaps.append(msg("No connection voltage is recorded for {codes}. Either party can add it.", codes=some(unknown)))
    return Content(
        [_counts(live), *figures, Section(msg("The rooftops' connection voltages"), table=table), *FREE_TEXT], gaps
    )


def _counts(contracts: Sequence[WireContract]) -> Section:
    parties = {party for contract in contracts for party in (contract.seller, contract.buyer)}
    count = Counter(party.kind for party in parties)
    lines = [
        msg("Generators: {count}.", count=count[Organisation.Kind.GENERATOR]),
        msg("Customers: {count}.", count=count[Organisation.Kind.CUSTOMER]),
        msg("Zone retailers: {count}.", count=count[Organisation.Kind.ZONE_RETAILER]),
    ]
    return Section(msg("The number of parties that take part"), lines)


def _contracts(contracts: Sequence[WireContract]) -> Section:
    headings = [
        msg("Contract"),
        msg("Signed on"),
        msg("Buyer"),
        msg("Seller"),
        msg("Plant or rooftop system"),
        msg("Period"),
    ]
    rows = [
        (
            f"{c.number} ({c.code})",
            c.signed_on,
            c.buyer.name,
            c.seller.name,
            f"{c.name}, {c.province}",
            c.days.describe(),
        )
        for c in contracts
    ]
    return Section(msg("The direct contracts (buyer and seller)"), table=Tab(msg("Contracts"), headings, rows))


def _about(contract: WireContract, text: Message) -> Message:
    return msg("{place}: {text}", place=contract.number, text=text)


def _price(contract: WireContract) -> Message:
    if len(contract.prices) == 1:
        return msg("{value} {unit}", value=contract.prices[0], unit=msg("VND/kWh"))
    normal, offpeak, peak = contract.prices
    return msg(
        "{normal} in normal, {offpeak} in off-peak and {peak} in peak hours (VND/kWh)",
        normal=normal,
        offpeak=offpeak,
        peak=peak,
    )
