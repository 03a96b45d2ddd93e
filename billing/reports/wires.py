"""A private-wire customer's reports: forms 01 and 02."""

from collections.abc import Sequence
from decimal import Decimal

from django.db.models import QuerySet

from billing.models import Document
from billing.reports.content import FREE_TEXT, Content, Section, with_total
from billing.reports.issued import gaps_in, nets, taking_part
from contracts.models import WireContract
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.settlement.exact import kwh
from dppa.settlement.parties import Sale
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind, WireStatement
from dppa.sheets.writing import Tab


def supplies_of(customer: Organisation) -> QuerySet[WireContract]:
    own = WireContract.objects.agreed().filter(buyer=customer, sale=Sale.SUPPLY)
    return own.select_related("seller", "buyer").order_by("pk")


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
    live = {month: list(taking_part(own, month)) for month in months}
    for net in nets(Document.objects.filter(recipient=reader), Kind.WIRE, months):
        bill, name = net.latest.result, msg("{names}", names=[net.latest.party, net.latest.billing_month])
        assert isinstance(bill, WireStatement)
        energy.append((name, kwh(bill.energy_wh)))
        cost.append((name, net.amounts["energy"], net.amounts["vat"], net.amounts.total()))
    money = [msg("Month"), msg("Subtotal before VAT"), msg("VAT"), msg("Total (VND)")]
    return Content(
        [
            _contracts(list(dict.fromkeys(contract for contracts in live.values() for contract in contracts))),
            Section(
                msg("The energy bought in the year"),
                table=Tab(msg("Energy"), [msg("Month"), msg("Quantity (kWh)")], with_total(energy)),
            ),
            Section(msg("The cost of purchases in the year"), table=Tab(msg("Purchases"), money, with_total(cost))),
            *FREE_TEXT,
        ],
        [gap for month in months for gap in gaps_in(month, Kind.WIRE, {c.code for c in live[month]}, reader)],
    )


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
