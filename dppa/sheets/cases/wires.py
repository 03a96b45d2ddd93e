"""A case's table of private-wire contracts. It has the fields of the portal's form, and names both parties."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from dppa.language.messages import msg
from dppa.settlement.parties import Sale, WireSource, distributor_code
from dppa.settlement.periods import Days
from dppa.settlement.rules import AMENDED, DECREE_57
from dppa.settlement.wires import cap_fault, price_fault, zone_party_fault
from dppa.sheets.bounded import CONTRACT_PRICE, Range
from dppa.sheets.cases.parties import DAYS_TO_PAY, VOLTAGE_KV
from dppa.sheets.headings import PERIOD_HEADINGS, names
from dppa.sheets.records import Record, Schema

SALES = {
    Sale.SUPPLY: names("supply, bán cho khách hàng"),
    Sale.SURPLUS_TO_EVN: names("surplus_evn, surplus_grid, bán điện dư cho evn, bán điện dư lên lưới"),
    Sale.SURPLUS_TO_ZONE: names("surplus_zone, bán điện dư cho khu công nghiệp"),
}
SOURCES = {
    WireSource.ROOFTOP: names("rooftop, mái nhà, điện mặt trời mái nhà"),
    WireSource.GROUND_SOLAR: names("ground_solar, điện mặt trời mặt đất"),
    WireSource.FLOATING_SOLAR: names("floating_solar, điện mặt trời nổi"),
    WireSource.GROUND_STORAGE: names("ground_storage, điện mặt trời mặt đất có pin lưu trữ"),
    WireSource.FLOATING_STORAGE: names("floating_storage, điện mặt trời nổi có pin lưu trữ"),
    WireSource.BIOMASS: names("biomass, sinh khối, điện sinh khối"),
    WireSource.ONSHORE_WIND: names("onshore_wind, điện gió trên bờ"),
    WireSource.OTHER: names("other, khác"),
}
REGIONS = {
    "north": names("north, bắc, miền bắc"),
    "centre": names("centre, center, trung, miền trung"),
    "south": names("south, nam, miền nam"),
}
_PRICES = ("price", "offpeak_price", "peak_price")
_MONTHLY_KWH = Range(0, Decimal(1), Decimal(10**12))

WIRES = Schema(
    headings={
        "code": names("code, mã"),
        "seller": names("seller, bên bán"),
        "seller_tax_code": names("seller_tax_code, mã số thuế bên bán"),
        "buyer": names("buyer, bên mua"),
        "tax_code": names("tax_code, buyer_tax_code, mã số thuế bên mua"),
        "sale": names("sale, hình thức"),
        "number": names("number, số hợp đồng"),
        "signed_on": names("signed_on, ngày ký"),
        "name": names("name, tên"),
        "source": names("source, technology, công nghệ"),
        "region": names("region, miền"),
        "province": names("province, tỉnh"),
        "distributor": names("distributor, điện lực, đơn vị điện lực"),
        "certificate": names("certificate, giấy chứng nhận"),
        "meter": names("meter, meter_code, điểm đo, mã điểm đo"),
        "output_meter": names("output_meter, output_meter_code, điểm đo đầu cực"),
        "price": names("price, giá"),
        "offpeak_price": names("offpeak_price, giá thấp điểm"),
        "peak_price": names("peak_price, giá cao điểm"),
        "new_hours_from": names("new_hours_from, khung giờ mới từ"),
        "agreed_kwh": names("agreed_kwh, sản lượng thỏa thuận"),
        "consumption_kwh": names("consumption_kwh, sản lượng tiêu thụ"),
        "payment_days": names("payment_days, số ngày thanh toán"),
        "voltage_kv": names("voltage_kv, voltage, điện áp, cấp điện áp, điện áp đấu nối"),
        "higher_cap_from": names("higher_cap_from, áp dụng 50% từ"),
        "keeps_lower_cap": names("keeps_lower_cap, giữ mức 20%"),
        "seller_is_zone": names("seller_is_zone, bên bán là đơn vị bán lẻ"),
        "buyer_is_zone": names("buyer_is_zone, bên mua là đơn vị bán lẻ"),
        **PERIOD_HEADINGS,
    },
    required=("seller", "sale", "number", "signed_on", "name", "source", "region", "distributor", "meter"),
    numbers=(*_PRICES, "agreed_kwh", "consumption_kwh", "payment_days", "voltage_kv"),
    dates=("signed_on", "new_hours_from", "higher_cap_from", "from", "to"),
    small=lambda table: table["voltage_kv"].cells,
)


@dataclass(frozen=True, kw_only=True)
class WireRow:
    code: str
    seller: str
    seller_tax_code: str
    buyer: str
    buyer_tax_code: str
    sale: Sale
    number: str
    signed_on: date
    name: str
    source: WireSource
    region: str
    province: str
    distributor: str
    certificate: str
    meter_code: str
    output_meter_code: str
    price: Decimal | None
    offpeak_price: Decimal | None
    peak_price: Decimal | None
    new_hours_from: date | None
    agreed_kwh: int | None
    consumption_kwh: int | None
    payment_days: int | None
    days: Days
    voltage_kv: Decimal | None = None
    higher_cap_from: date | None = AMENDED
    seller_is_zone: bool = False
    buyer_is_zone: bool = False

    @property
    def meters(self) -> tuple[str, ...]:
        return tuple(code for code in (self.meter_code, self.output_meter_code) if code)

    @property
    def prices(self) -> tuple[Decimal, ...]:
        return tuple(price for price in (self.price, self.offpeak_price, self.peak_price) if price is not None)


def wire_of(record: Record) -> WireRow:
    price, offpeak_price, peak_price = (
        record.number(name, CONTRACT_PRICE) if record.has(name) else None for name in _PRICES
    )
    record.text("signed_on")
    signed_on = record.day("signed_on")
    assert signed_on
    row = WireRow(
        code=record.code("code" if record.has("code") else "number"),
        seller=record.text("seller"),
        seller_tax_code=_optional(record, "seller_tax_code", longest=20),
        buyer=record.optional_text("buyer"),
        buyer_tax_code=_optional(record, "tax_code", longest=20),
        sale=record.choice("sale", SALES),
        number=record.text("number", longest=100),
        signed_on=signed_on,
        name=record.text("name"),
        source=record.choice("source", SOURCES),
        region=record.choice("region", REGIONS),
        province=_optional(record, "province", longest=100),
        distributor=distributor_code(record.code("distributor")),
        certificate=_optional(record, "certificate", longest=100),
        meter_code=record.code("meter"),
        output_meter_code=record.code("output_meter") if record.has("output_meter") else "",
        price=price,
        offpeak_price=offpeak_price,
        peak_price=peak_price,
        new_hours_from=record.day("new_hours_from"),
        agreed_kwh=_whole(record, "agreed_kwh", _MONTHLY_KWH),
        consumption_kwh=_whole(record, "consumption_kwh", _MONTHLY_KWH),
        payment_days=_whole(record, "payment_days", DAYS_TO_PAY),
        days=record.days(),
        voltage_kv=record.number("voltage_kv", VOLTAGE_KV) if record.has("voltage_kv") else None,
        higher_cap_from=None if record.yes("keeps_lower_cap") else record.day("higher_cap_from") or AMENDED,
        seller_is_zone=record.yes("seller_is_zone"),
        buyer_is_zone=record.yes("buyer_is_zone"),
    )
    fault = price_fault(row) or cap_fault(
        row.higher_cap_from, row.days, signed_on=row.signed_on, has_output_meter=bool(row.output_meter_code)
    )
    if row.seller_is_zone or (row.buyer_is_zone and row.sale is Sale.SUPPLY):
        fault = fault or zone_party_fault(row.days.start, DECREE_57.name)
    if fault:
        raise record.error(fault)
    if row.sale is not Sale.SURPLUS_TO_EVN and not (row.buyer or row.buyer_tax_code):
        raise record.error(msg("the buyer is not named. Fill in buyer or tax_code."))
    return row


def _optional(record: Record, name: str, *, longest: int) -> str:
    return record.text(name, longest=longest) if record.has(name) else ""


def _whole(record: Record, name: str, bounds: Range) -> int | None:
    return int(record.number(name, bounds)) if record.has(name) else None
