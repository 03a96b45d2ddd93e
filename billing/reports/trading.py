"""Reports on trade through the national grid: forms 03 and 04, the draft's form 05, and the monthly publication."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import product

from django.db.models import Count

from billing.inputs import draft_inputs
from billing.models import Document
from billing.reports.content import FREE_TEXT, Content, Section, with_total
from billing.reports.issued import gaps_in, nets, taking_part
from contracts.models import ForwardContract, PlantRow, Share, Site, SiteRow
from contracts.models.trading import overlapping
from contracts.tenure import rows_of
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.settlement.detail import bill_detail
from dppa.settlement.exact import kwh
from dppa.settlement.periods import Days, Month
from dppa.settlement.results import Bill, Kind, SpotStatement
from dppa.settlement.rules import ROUNDINGS, RULES
from dppa.sheets.writing import Tab

_Of = Organisation.Kind
MARKET, RETAIL = ("c_dn", "c_dppa", "c_cl"), ("c_bl", "register_difference")


class Trade:
    """As far as the reader may see it: a distributor or a zone retailer its own sites, and EVN each corporation's."""

    def __init__(self, reader: Organisation, months: Sequence[Month]) -> None:
        self.reader, self.months = reader, months
        self.is_local = reader.kind in (_Of.DISTRIBUTOR, _Of.ZONE_RETAILER)
        self.documents = Document.objects.all()
        self.sites = Site.objects.live()
        self._site_rows = SiteRow.objects.all()
        if self.is_local:
            is_retailer = reader.kind == _Of.ZONE_RETAILER
            self.documents = self.documents.filter(reader.holds("recipient" if is_retailer else "issuer"))
            self.sites = self.sites.visible_to(reader)
            self._site_rows = self._site_rows.filter(reader.holds("owner" if is_retailer else "distributor"))

    @cached_property
    def bills(self) -> dict[str, tuple[Document, Counter[str]]]:
        found: dict[str, tuple[Document, Counter[str]]] = {}
        for net in nets(self.documents, Kind.BILL, self.months):
            bill = net.latest.result
            _, sums = found.setdefault(_key(net.latest, found), (net.latest, Counter()))
            assert isinstance(bill, Bill)
            sums.update(net.amounts)
            sums.update(matched=bill.matched_wh, retail=bill.retail_wh, delivered=bill.delivered_wh)
        return found

    @cached_property
    def statements(self) -> dict[str, tuple[Document, Counter[str]]]:
        found: dict[str, tuple[Document, Counter[str]]] = {}
        for net in nets(self.documents, Kind.SPOT, self.months):
            statement = net.latest.result
            _, sums = found.setdefault(_key(net.latest, found), (net.latest, Counter()))
            assert isinstance(statement, SpotStatement)
            sums.update(generated=statement.generated_wh, revenue=net.amounts.total())
        return found

    def gaps(self) -> list[Message]:
        found: list[Message] = []
        for month in self.months:
            sites = taking_part(self._site_rows, month)
            found += gaps_in(month, Kind.BILL, set(sites.values_list("site__code", flat=True)), self.reader)
            if not self.is_local:
                plants = taking_part(PlantRow.objects.all(), month)
                found += gaps_in(month, Kind.SPOT, set(plants.values_list("plant__code", flat=True)), self.reader)
        return found

    def counts(self) -> Section:
        """By the contracts' dates, so that a party counts before its documents are issued."""
        during = overlapping(Days(self.months[0].first_day, self.months[-1].end))
        plants = PlantRow.objects.filter(during).aggregate(
            count=Count("owner", distinct=True), plants=Count("plant", distinct=True)
        )
        sites = self._site_rows.filter(during).aggregate(
            count=Count("owner", distinct=True), sites=Count("site", distinct=True)
        )
        lines = [
            msg("Generators: {count}, with {plants} plants.", **plants),
            msg("Customers and zone retailers: {count}, with {sites} sites.", **sites),
        ]
        return Section(msg("The number of generators and customers that take part"), lines)

    def plants(self) -> Section:
        rows = [(_named(one), kwh(sums["generated"]), sums["revenue"]) for one, sums in self.statements.values()]
        table = Tab(
            msg("Plants"), [msg("Plant"), msg("Quantity (kWh)"), msg("Spot revenue, before VAT")], with_total(rows)
        )
        return Section(msg("Generators' energy and revenue on the market"), table=table)

    def customers(self) -> Section:
        headings = [msg("Site"), msg("Customer"), msg("Tax code"), msg("Address")]
        addresses = dict(self.sites.values_list("code", "address"))
        rows = [
            (_named(one), one.recipient.name, one.recipient.tax_code, addresses.get(one.party) or one.recipient.address)
            for one, _ in self.bills.values()
        ]
        return Section(msg("The customers that take part"), table=Tab(msg("Customers"), headings, rows))

    def purchases(self) -> Section:
        groups: dict[str, Counter[str]] = defaultdict(Counter)
        for one, sums in self.bills.values():
            groups[_named(one) if self.is_local else (one.issuer.parent or one.issuer).name].update(sums)
        rows = [
            (
                name,
                *(kwh(sums["matched"]), sum(sums[key] for key in MARKET)),
                *(kwh(sums["retail"]), sum(sums[key] for key in RETAIL)),
                sums["reactive"],
                sums["vat"],
            )
            for name, sums in groups.items()
        ]
        headings = [
            msg("Site") if self.is_local else msg("Distributor"),
            *(msg("At the market (kWh)"), msg("At the market (VND)"), msg("At retail (kWh)"), msg("At retail (VND)")),
            *(msg("Reactive power"), msg("VAT")),
        ]
        heading = msg("Customers' energy and cost, at the market and at the retail tariff")
        return Section(heading, table=Tab(msg("Purchases"), headings, with_total(rows)))

    def contracts(self) -> Section:
        """EVN confirmed each of them when it was registered. Neither price nor quantity is shown."""
        shared = ForwardContract.objects.none()
        for month in self.months:
            shared |= ForwardContract.objects.filter(pk__in=taking_part(Share.objects.all(), month).values("contract"))
        rows = []
        period = Days(self.months[0].first_day, self.months[-1].end)
        for contract in shared.order_by("code").prefetch_related("site__rows__owner", "plant__rows__owner"):
            for site, plant in product(rows_of(contract.site), rows_of(contract.plant)):
                together = site.days.overlap(plant.days)
                if together and together.overlap(period):
                    rows.append((contract.code, site.owner.name, plant.owner.name))
        rows = list(dict.fromkeys(rows))
        table = Tab(msg("Contracts"), [msg("Contract"), msg("Buyer"), msg("Seller")], rows)
        return Section(msg("The direct contracts (buyer and seller)"), table=table)

    def traded(self) -> Section:
        matched = kwh(sum(sums["matched"] for _, sums in self.bills.values()))
        return Section(msg("The energy traded in the quarter"), [msg("{value} {unit}", value=matched, unit=msg("kWh"))])


def results(reader: Organisation, months: Sequence[Month]) -> Content:
    """Forms 03 and 04, each author with its own part."""
    trade = Trade(reader, months)
    if trade.is_local:
        sections = [*([trade.customers()] if len(months) > 1 else []), trade.purchases()]
    else:
        sections = [trade.counts(), trade.plants(), *([] if reader.is_operator else [trade.purchases()])]
    return Content([*sections, *FREE_TEXT], trade.gaps())


def quarter(reader: Organisation, months: Sequence[Month]) -> Content:
    trade = Trade(reader, months)
    sections = [trade.counts(), trade.contracts(), trade.traded(), trade.plants(), trade.purchases()]
    return Content([*sections, *FREE_TEXT], trade.gaps())


def participants(reader: Organisation, months: Sequence[Month]) -> Content:
    """Art. 20.3 to 20.5: energy alone."""
    trade = Trade(reader, months)
    made = [(_named(one), kwh(sums["generated"])) for one, sums in trade.statements.values()]
    used = [(_named(one), kwh(s["matched"] + s["retail"]), kwh(s["delivered"])) for one, s in trade.bills.values()]
    sections = [
        Section(msg("Plants"), table=Tab(msg("Plants"), [msg("Plant"), msg("Quantity (kWh)")], with_total(made))),
        Section(
            msg("Customers"),
            [msg("Each half-hour's Q_m is in the Excel tables.")],
            Tab(msg("Customers"), [msg("Site"), msg("Consumed (kWh)"), msg("Allocated, Q_m (kWh)")], with_total(used)),
        ),
    ]
    return Content(sections, trade.gaps(), partial(_allocations, trade))


def invoices(reader: Organisation, months: Sequence[Month]) -> Content:
    """For the distributor's own check. The invoices themselves go through its provider."""
    trade = Trade(reader, months)
    bills = trade.documents.filter(kind=Kind.BILL, month=months[0].first_day).order_by("number")
    rows = list(bills.values_list("number", "recipient__name", "issued_on", "total"))
    table = Tab(msg("Issued documents"), [msg("Number"), msg("Customer"), msg("Issued on"), msg("Total (VND)")], rows)
    return Content([Section(msg("Issued documents"), table=table)], trade.gaps())


def _allocations(trade: Trade) -> Iterator[Tab]:
    month, columns = trade.months[0], []
    for net in nets(trade.documents, Kind.BILL, trade.months):
        run, party = net.latest.run, net.latest.party
        draft = net.latest.draft
        assert draft
        inputs = draft_inputs(draft)
        columns.append(bill_detail(inputs, party, RULES[run.rules], ROUNDINGS[run.rounding])[0].available_wh[0])
    rows = ((month.start_of(n), *(kwh(column[n]) for column in columns)) for n in range(month.intervals))
    yield Tab(msg("Allocated, Q_m (kWh)"), [msg("Half-hour"), *trade.bills], rows)


def _key(document: Document, found: dict[str, tuple[Document, Counter[str]]]) -> str:
    """A party's code, with its sides too where it has had others."""
    first, _ = found.get(document.party, (document, None))
    if (first.issuer_id, first.recipient_id) == (document.issuer_id, document.recipient_id):
        return document.party
    return f"{document.party} ({document.issuer.code}, {document.recipient.code})"


def _named(document: Document) -> str:
    return f"{document.name} ({document.party})"
