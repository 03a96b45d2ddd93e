"""Empty workbooks to fill in, with a guide sheet in the user's language."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dppa.language.messages import Message, msg
from dppa.settlement.parties import Purpose, Sale, Technology, WireSource
from dppa.settlement.rates import RateName
from dppa.sheets.table import GUIDE_SHEET
from dppa.sheets.writing import workbook

Cells = Mapping[str, object]
LAST_ROW = 1_048_575
_FORMATS = {"text": "@", "number": "General", "day": "dd/mm/yyyy", "moment": "dd/mm/yyyy hh:mm"}


@dataclass(frozen=True)
class Field:
    heading: str
    kind: str
    hint: Message
    required: bool = True
    choices: Sequence[str] = ()


_YES_NO = ("yes", "no")
_CODE = Field("code", "text", msg("A code of your choice, used by the other tables."))
_NAME = Field("name", "text", msg("The name to print."))
_METER = Field("meter", "text", msg("The meter's code."))
_START = Field("start", "moment", msg("When the half-hour starts, in Vietnam time."))
_FROM = Field("from", "day", msg("The first day. Empty leaves it open."), False)
_TO = Field("to", "day", msg("The last day, included. Empty leaves it open."), False)
_OWNED = (
    Field("meters", "text", msg("One or more meter codes, separated by spaces.")),
    _FROM,
    _TO,
    Field("owner", "text", msg("The company that owns it."), False),
    Field("tax_code", "text", msg("The owner's tax code."), False),
    Field("backup_meters", "text", msg("A backup meter for each main meter, in the same order."), False),
    Field("address", "text", msg("Its address. An owner that has none gets this one."), False),
    Field("email", "text", msg("Addresses that get its documents, separated by spaces. They need no account."), False),
    Field("customer_code", "text", msg("Its code in your own billing system."), False),
)
_PAYMENT = (
    Field("payment_days", "number", msg("Days from a document's issue until it is due."), False),
    Field("interest_percent", "number", msg("Interest on late payment, in percent a year."), False),
)
TABLES = {
    "plants": (
        _CODE,
        _NAME,
        Field("technology", "text", msg("Choose from the list."), choices=list(Technology)),
        Field("capacity_mw", "number", msg("Installed capacity, in MW.")),
        *_OWNED,
    ),
    "sites": (
        _CODE,
        _NAME,
        Field("distributor", "text", msg("The distributor's code, such as EVNSPC.")),
        Field("purpose", "text", msg("Choose from the list."), choices=list(Purpose)),
        Field("voltage_kv", "number", msg("The actual voltage of the connection, in kV.")),
        *_OWNED,
        Field("new_hours_from", "day", msg("The day its meter was set to the new time bands."), False),
        Field("zone_mva", "number", msg("A zone retailer's transformer capacity, in MVA."), False),
        Field("buys_reactive", "text", msg("Whether it pays for reactive power."), False, _YES_NO),
        *_PAYMENT,
    ),
    "contracts": (
        Field("code", "text", msg("The contract's code. Add a row with new dates when its terms change.")),
        Field("plant", "text", msg("The plant's code.")),
        Field("site", "text", msg("The site's code.")),
        Field("share_percent", "number", msg("The site's share of the plant's output, in percent.")),
        Field("price", "number", msg("VND/kWh, or the word schedule.")),
        Field("quantity", "number", msg("kWh in each half-hour, or schedule, generated, delivered or matched.")),
        _FROM,
        _TO,
        Field("vat", "text", msg("Whether VAT is added to the difference."), False, ("yes", "no")),
        *_PAYMENT,
    ),
    "prices": (
        _START,
        *(
            Field(name, "number", msg("VND/kWh. Give fmp, or both smp and can."), False)
            for name in ("smp", "can", "fmp")
        ),
        Field("k", "number", msg("The transmission loss factor. Give k, cfmp or both."), False),
        Field("cfmp", "number", msg("The buyers' spot price, in VND/kWh."), False),
    ),
    "readings": (
        _METER,
        _START,
        Field("kwh", "number", msg("The half-hour's energy. Leave it empty, never 0, where it is missing.")),
        Field("kvarh", "number", msg("The half-hour's reactive energy."), False),
    ),
    "quantities": (
        Field("contract", "text", msg("The contract's code.")),
        _START,
        Field("kwh", "number", msg("The half-hour's committed quantity."), False),
        Field("price", "number", msg("The half-hour's contract price, in VND/kWh."), False),
    ),
    "registers": (
        _METER,
        Field("month", "text", msg("The month, such as 2025-07.")),
        *(
            Field(name, "number", msg("The month's energy in this time band."))
            for name in ("normal_kwh", "offpeak_kwh", "peak_kwh")
        ),
        *(
            Field(f"{band}_{side}", "number", msg("The band's old or new index, in place of its energy."), False)
            for band in ("normal", "offpeak", "peak")
            for side in ("old", "new")
        ),
        Field("multiplier", "number", msg("What an index is multiplied by to give kWh."), False),
    ),
    "rates": (
        Field("name", "text", msg("Choose from the list."), choices=list(RateName)),
        Field("value", "number", msg("VND/kWh before VAT; a factor for K_PP; percent for VAT.")),
        _FROM,
        _TO,
        Field("site", "text", msg("A site's code. Empty applies to all."), False),
        Field("source", "text", msg("The document that gives the value."), False),
    ),
    "suspensions": (
        Field("party", "text", msg("The code of a site or a plant, or the word market.")),
        Field("from", "text", msg("The first day, or a day and a time.")),
        Field("to", "text", msg("The last day, included; or the day and time at which it ends.")),
        Field(
            "terminated",
            "text",
            msg("Yes for a termination, which has no fallback or borrowed price."),
            False,
            choices=_YES_NO,
        ),
    ),
    "wires": (
        Field("code", "text", msg("A code of your choice. Empty takes the contract's number."), False),
        Field("seller", "text", msg("The company that sells.")),
        Field("seller_tax_code", "text", msg("The seller's tax code."), False),
        Field("buyer", "text", msg("The company that buys. Empty for surplus to the grid."), False),
        Field("tax_code", "text", msg("The buyer's tax code"), False),
        Field("sale", "text", msg("Choose from the list."), choices=list(Sale)),
        Field("number", "text", msg("Contract number")),
        Field("signed_on", "day", msg("Signed on")),
        Field("name", "text", msg("Plant or rooftop system")),
        Field("source", "text", msg("Choose from the list."), choices=list(WireSource)),
        Field("region", "text", msg("Choose from the list."), choices=("north", "centre", "south")),
        Field("province", "text", msg("Province"), False),
        Field("distributor", "text", msg("The distributor's code, such as EVNSPC.")),
        Field("certificate", "text", msg("The province's certificate"), False),
        Field("meter", "text", msg("Meter of the energy sold")),
        Field("output_meter", "text", msg("For a rooftop's surplus to the grid only."), False),
        Field("price", "number", msg("Flat, or for normal hours. Empty for a rooftop's surplus to the grid."), False),
        Field("offpeak_price", "number", msg("Off-peak price (VND/kWh)"), False),
        Field("peak_price", "number", msg("Peak price (VND/kWh)"), False),
        Field("new_hours_from", "day", msg("The day its meter was set to the new time bands."), False),
        Field("agreed_kwh", "number", msg("Agreed energy (kWh a month)"), False),
        Field("consumption_kwh", "number", msg("The customer's consumption (kWh a month)"), False),
        _PAYMENT[0],
        _FROM,
        _TO,
        Field("voltage_kv", "number", msg("Connection voltage (kV)"), False),
        Field("higher_cap_from", "day", msg("Surplus is paid for up to 50% of the output from"), False),
        Field("keeps_lower_cap", "text", msg("The parties keep the limit of 20%"), False, choices=_YES_NO),
        Field("seller_is_zone", "text", msg("Yes where the seller is a zone retailer."), False, choices=_YES_NO),
        Field("buyer_is_zone", "text", msg("Yes where the buyer is a zone retailer."), False, choices=_YES_NO),
    ),
}


def blank_workbook(tables: Sequence[str], language: str, filled: Mapping[str, Sequence[Cells]] | None = None) -> bytes:
    """`filled` gives a table its rows, each by heading."""
    target = io.BytesIO()
    with workbook(target) as book:
        heading = book.add_format({"bold": True, "bg_color": "#DDEBE7", "bottom": 1})
        for table in tables:
            _add_table(book, table, heading, language, (filled or {}).get(table, ()))
        _add_guide(book, tables, heading, language)
    return target.getvalue()


def _add_table(book: Any, table: str, heading: Any, language: str, rows: Sequence[Cells]) -> None:
    sheet = book.add_worksheet(table)
    sheet.freeze_panes(1, 0)
    for column, field in enumerate(TABLES[table]):
        style = book.add_format({"num_format": _FORMATS[field.kind]})
        sheet.set_column(column, column, 18, style)
        sheet.write_string(0, column, field.heading, heading)
        for number, row in enumerate(rows, 1):
            value = row[field.heading]
            if isinstance(value, str) and value:
                sheet.write_string(number, column, value, style)
            elif value not in (None, ""):
                sheet.write(number, column, value, style)
        rule = {"validate": "list", "source": list(map(str, field.choices))} if field.choices else {"validate": "any"}
        sheet.data_validation(1, column, LAST_ROW, column, {**rule, "input_message": field.hint.render(language)})


def _add_guide(book: Any, tables: Sequence[str], heading: Any, language: str) -> None:
    sheet = book.add_worksheet(GUIDE_SHEET[language])
    sheet.set_column(0, 2, 18)
    sheet.set_column(3, 3, 90)
    titles = (msg("Sheet"), msg("Column"), msg("Required"), msg("What to enter"))
    sheet.write_row(0, 0, [title.render(language) for title in titles], heading)
    fields = [(table, field) for table in tables for field in TABLES[table]]
    for row, (table, field) in enumerate(fields, 1):
        hint = " ".join([field.hint.render(language), ", ".join(field.choices)]).strip()
        sheet.write_row(row, 0, [table, field.heading, "✓" if field.required else "", hint])
