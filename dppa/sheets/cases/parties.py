"""A case's tables of plants, sites, contracts and suspensions."""

import re
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from dppa.language.messages import msg
from dppa.settlement.exact import SHARE_PLACES
from dppa.settlement.parties import (
    MARKET,
    ContractPeriod,
    Owner,
    PartyKind,
    Plant,
    Purpose,
    QuantityRule,
    Site,
    Suspension,
    Technology,
    distributor_code,
    when,
)
from dppa.settlement.periods import ONE_DAY, midnight
from dppa.sheets.bounded import CONTRACT_PRICE, QUANTITY, Range
from dppa.sheets.headings import PERIOD_HEADINGS, SITE, Headings, names
from dppa.sheets.numbers import is_number
from dppa.sheets.records import Record, Schema
from dppa.sheets.text import squash

SHARE = Range(SHARE_PLACES, Decimal(0), Decimal(100))
CAPACITY_MW = Range(6, Decimal("0.001"), Decimal(200_000))
VOLTAGE_KV = Range(3, Decimal("0.1"), Decimal(800))
ZONE_MVA = Range(3, Decimal("0.001"), Decimal(100_000))

DAYS_TO_PAY = Range(0, Decimal(0), Decimal(365))
_INTEREST = Range(3, Decimal(0), Decimal(100))
_EMAIL = re.compile(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(\.[\w-]+)+")
_PARTY_KINDS = {PartyKind.SITE: names("site, địa điểm"), PartyKind.PLANT: names("plant, nhà máy")}

TECHNOLOGIES = {
    Technology.SOLAR: names("solar, mặt trời, điện mặt trời"),
    Technology.WIND: names("wind, gió, điện gió"),
    Technology.BIOMASS: names("biomass, sinh khối, điện sinh khối"),
}
PURPOSES = {
    Purpose.MANUFACTURING: names("manufacturing, sản xuất"),
    Purpose.EV_CHARGING: names("ev_charging, battery_swapping, sạc xe điện, trạm sạc, đổi pin, tủ đổi pin"),
    Purpose.DATA_CENTRE: names("data_centre, data_center, trung tâm dữ liệu"),
    Purpose.ZONE_RETAILER: names("zone_retailer, bán lẻ khu công nghiệp, đơn vị bán lẻ"),
}
SCHEDULE = names("schedule, biểu đồ, theo biểu đồ, theo lịch")
QUANTITY_RULES = {
    QuantityRule.SCHEDULE: SCHEDULE,
    QuantityRule.GENERATED: names("generated, sản lượng phát"),
    QuantityRule.DELIVERED: names("delivered, sản lượng quy đổi"),
    QuantityRule.MATCHED: names("matched, sản lượng khớp"),
}
_OWNED: Headings = {
    "meters": names("meters, meter, điểm đo, mã điểm đo, công tơ"),
    **PERIOD_HEADINGS,
    "owner": names("owner, chủ sở hữu, chủ đầu tư, doanh nghiệp"),
    "tax_code": names("tax_code, mã số thuế, mst"),
    "backup_meters": names("backup_meters, công tơ dự phòng, điểm đo dự phòng"),
    "channel": names("channel, kênh"),
    "address": names("address, địa chỉ"),
    "email": names("email, e-mail, thư điện tử"),
    "customer_code": names("customer_code, mã tại điện lực, mã kh điện lực"),
}
_PAYMENT: Headings = {
    "payment_days": names("payment_days, số ngày thanh toán, hạn thanh toán"),
    "interest_percent": names("interest_percent, lãi chậm trả, lãi suất chậm trả"),
}
PLANTS = Schema(
    headings={
        "code": names("code, plant, mã, mã nhà máy"),
        "name": names("name, tên, tên nhà máy"),
        "technology": names("technology, công nghệ, loại hình"),
        "capacity_mw": names("capacity_mw, capacity, công suất, công suất mw, công suất đặt"),
        **_OWNED,
    },
    required=("code", "name", "technology", "capacity_mw", "meters"),
    numbers=("capacity_mw",),
    dates=("from", "to"),
    small=lambda table: table["capacity_mw"].cells,
)
SITES = Schema(
    headings={
        "code": ("code", "mã", *SITE),
        "name": names("name, tên, tên địa điểm, tên khách hàng"),
        "distributor": names("distributor, điện lực, đơn vị điện lực, tổng công ty điện lực, công ty điện lực"),
        "purpose": names("purpose, mục đích, mục đích sử dụng, mục đích sử dụng điện"),
        "voltage_kv": names("voltage_kv, voltage, điện áp, cấp điện áp, điện áp kv"),
        **_OWNED,
        "new_hours_from": names("new_hours_from, khung giờ mới từ, khung giờ mới từ ngày"),
        "zone_mva": names("zone_mva, công suất trạm, công suất trạm mva"),
        "buys_reactive": names("buys_reactive, mua công suất phản kháng, mua cspk"),
        **_PAYMENT,
    },
    required=("code", "name", "distributor", "purpose", "voltage_kv", "meters"),
    numbers=("voltage_kv", "zone_mva", *_PAYMENT),
    dates=("from", "to", "new_hours_from"),
    small=lambda table: [*table["voltage_kv"].cells, *table["zone_mva"].cells, *table["interest_percent"].cells],
)
CONTRACTS = Schema(
    headings={
        "code": names("code, contract, mã, mã hợp đồng, số hợp đồng, hợp đồng"),
        "plant": names("plant, nhà máy, mã nhà máy"),
        "site": SITE,
        "share_percent": names("share_percent, share, tỷ lệ, tỷ lệ phân bổ, tỉ lệ, tỉ lệ phân bổ"),
        "price": names("price, giá, giá hợp đồng, giá cam kết"),
        "quantity": names("quantity, sản lượng, sản lượng cam kết"),
        **PERIOD_HEADINGS,
        "vat": names("vat, thuế gtgt"),
        **_PAYMENT,
    },
    required=("code", "plant", "site", "share_percent", "price", "quantity"),
    numbers=("share_percent", "price", "quantity", *_PAYMENT),
    dates=("from", "to"),
    small=lambda table: [*table["share_percent"].cells, *table["interest_percent"].cells],
)
SUSPENSIONS = Schema(
    headings={
        "party": names("party, bên, đối tượng, đơn vị"),
        **PERIOD_HEADINGS,
        "kind": names("kind, loại"),
        "terminated": names("terminated, chấm dứt, đã chấm dứt"),
    },
    required=("party", "from", "to"),
    dates=("from", "to"),
)


@dataclass(frozen=True)
class Details:
    """What a case says of a party that the arithmetic does not need."""

    owner: str = ""
    tax_code: str = ""
    backup_meters: tuple[str, ...] = ()  # in the order of the main meters
    channel: str = ""
    address: str = ""
    emails: tuple[str, ...] = ()  # billing contacts
    customer_code: str = ""
    payment_days: int | None = None
    interest_percent: Decimal | None = None  # a year, on late payment


@dataclass(frozen=True)
class ContractRow:
    code: str
    plant: str
    site: str
    period: ContractPeriod
    payment_days: int | None = None
    interest_percent: Decimal | None = None


def plant_of(record: Record) -> tuple[Plant, Details]:
    plant = Plant(
        code=record.code("code"),
        name=record.text("name"),
        technology=record.choice("technology", TECHNOLOGIES),
        capacity_mw=record.number("capacity_mw", CAPACITY_MW),
        meters=record.codes("meters"),
        owner=_owner(record),
        **when(record.span()),
    )
    return plant, _details(record, plant.meters)


def site_of(record: Record) -> tuple[Site, Details]:
    site = Site(
        code=record.code("code"),
        name=record.text("name"),
        distributor=distributor_code(record.code("distributor")),
        purpose=record.choice("purpose", PURPOSES),
        voltage_kv=record.number("voltage_kv", VOLTAGE_KV),
        meters=record.codes("meters"),
        owner=_owner(record),
        **when(record.span()),
        new_hours_from=record.day("new_hours_from"),
        zone_mva=record.number("zone_mva", ZONE_MVA) if record.has("zone_mva") else None,
        buys_reactive=record.yes("buys_reactive"),
    )
    return site, _details(record, site.meters)


def contract_of(record: Record) -> ContractRow:
    code, plant, site = (record.code(name) for name in ("code", "plant", "site"))
    fixed = is_number(record.cell("quantity"))
    scheduled_price = squash(record.text("price")) in map(squash, SCHEDULE)
    period = ContractPeriod(
        share_percent=record.number("share_percent", SHARE),
        price=None if scheduled_price else record.number("price", CONTRACT_PRICE),
        quantity=QuantityRule.FIXED if fixed else record.choice("quantity", QUANTITY_RULES),
        fixed_kwh=record.number("quantity", QUANTITY) if fixed else None,
        vat=record.yes("vat"),
        days=record.days(),
    )
    record.doubt_small_price("price", period.price or Decimal(0))
    return ContractRow(code, plant, site, period, _payment_days(record), _interest_percent(record))


def suspension_of(record: Record) -> Suspension:
    """A day in `to` is included; a moment there is when the suspension ends."""
    party, first, last = record.code("party"), record.moment("from"), record.moment("to")
    start = first if first is None or isinstance(first, datetime) else midnight(first)
    if isinstance(record.cell("to"), datetime) and isinstance(last, datetime) and last == midnight(last.date()):
        last = last.date()  # Excel shows a day that is typed into a column of times as its midnight.
        record.warn(msg("the suspension is taken to include all of {day}. If not, enter the day before.", day=last))
    end = last if last is None or isinstance(last, datetime) else midnight(last + ONE_DAY)
    if start and end and end <= start:
        raise record.ends_before_it_starts()
    terminated = record.yes("terminated")
    if squash(party) in (MARKET, "thitruong"):
        return Suspension(MARKET, start, end, terminated=terminated)
    kind = record.choice("kind", _PARTY_KINDS) if record.has("kind") else None
    return Suspension(party, start, end, kind, terminated)


def _owner(record: Record) -> Owner:
    """A party that names no owner is its own. Where it has several rows, `with_owners` tells theirs apart."""
    return Owner(name=record.optional_text("owner") or record.text("name"))


def _payment_days(record: Record) -> int | None:
    return int(record.number("payment_days", DAYS_TO_PAY)) if record.has("payment_days") else None


def _interest_percent(record: Record) -> Decimal | None:
    if not record.has("interest_percent"):
        return None
    percent = record.number("interest_percent", _INTEREST)
    if percent > 20:
        record.warn(
            msg("interest of {percent}% is over the Civil Code's 20%, where a customer's stops.", percent=percent)
        )
    return percent


def _emails(record: Record) -> tuple[str, ...]:
    if not record.has("email"):
        return ()
    emails = tuple(re.findall(r"[^\s,;]+", record.text("email", longest=1000)))
    if not emails or not all(len(email) < 255 and _EMAIL.fullmatch(email) for email in emails):
        raise record.wrong("email", msg("e-mail addresses, separated by spaces"))
    return emails


def _details(record: Record, meters: tuple[str, ...]) -> Details:
    backups = record.codes("backup_meters") if record.has("backup_meters") else ()
    if backups and len(backups) != len(meters):
        raise record.error(msg("each main meter needs one backup meter. List them in the same order."))
    return Details(
        owner=record.optional_text("owner"),
        tax_code=record.text("tax_code", longest=20) if record.has("tax_code") else "",
        backup_meters=backups,
        channel=record.optional_text("channel"),
        address=record.text("address", longest=300) if record.has("address") else "",
        emails=_emails(record),
        customer_code=record.code("customer_code") if record.has("customer_code") else "",
        payment_days=_payment_days(record),
        interest_percent=_interest_percent(record),
    )
