"""An unsigned e-invoice for the issuer's provider, from a secondary outline of version 2.1.1. No schema was found."""

import re
from collections.abc import Mapping
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from billing.documents.amounts import LABELS
from billing.documents.corrections import Invoice, Nature, NoInvoice, invoice_for
from billing.kinds import facts_of
from billing.models import Document
from billing.statements import StatementRow, rows_of
from dppa.language.messages import InputError, Message, msg
from dppa.language.words import dong_in_words
from dppa.settlement.exact import kwh
from dppa.settlement.results import Bill, WireStatement, ZoneStatement
from dppa.sheets.text import fit_for_xml

SERIES = re.compile(r"[CK][0-9]{2}[A-Z]{3}")
_FORM = 1  # a VAT invoice


def has_einvoice(document: Document) -> bool:
    return facts_of(document.kind).has_einvoice


def einvoice_xml(document: Document, series: str) -> bytes:
    """The provider gives the invoice its number. Until an original's has come back, a correction names it in a note."""
    if not SERIES.fullmatch(series):
        raise InputError(msg("Enter the series that your e-invoice provider gave you, such as K26TAA."))
    planned = invoice_for(document)
    if isinstance(planned, NoInvoice):
        raise InputError(planned.why)
    lacking = lacking_details(document)
    if lacking:
        raise InputError(lacking)
    seller = _party(document, "issuer")
    buyer = _party(document, "recipient")
    rate = f"{_figures(document).vat_percent.normalize():f}%"

    invoice = Element("HDon")
    data = SubElement(invoice, "DLHDon")
    general = {"PBan": "2.1.1", "THDon": "Hóa đơn giá trị gia tăng", "KHMSHDon": _FORM, "KHHDon": series, "SHDon": ""}
    dated = {"NLap": document.issued_on, "SBKe": document.number, "NBKe": document.issued_on}
    head = _add(data, "TTChung", {**general, **dated, "DVTTe": "VND", "HTTToan": "CK"})
    if planned.corrects:
        _add(head, "TTHDLQuan", _citation(planned))
    body = SubElement(data, "NDHDon")
    _add(body, "NBan", {**_identity(seller), "STKNHang": seller["bank_account"], "TNHang": seller["bank_name"]})
    _add(body, "NMua", {**_identity(buyer), "MKHang": document.party})
    goods = SubElement(body, "DSHHDVu")
    for number, row in enumerate(_charged(document, planned), 1):
        measured = {} if row.energy_wh is None else {"DVTinh": "kWh", "SLuong": kwh(row.energy_wh), "DGia": row.rate}
        named = {"TChat": 1, "STT": number, "THHDVu": row.label.render("vi")}
        _add(goods, "HHDVu", {**named, **measured, "ThTien": row.amount, "TSuat": rate})
    _add_totals(body, planned.amounts, rate)
    indent(invoice)
    return tostring(invoice, "utf-8", xml_declaration=True)


def _figures(document: Document) -> Bill | ZoneStatement | WireStatement:
    figures = document.result or (document.adjusts and document.adjusts.result)
    assert isinstance(figures, Bill | ZoneStatement | WireStatement)
    return figures


def _charged(document: Document, planned: Invoice) -> list[StatementRow]:
    if planned.nature is not Nature.ADJUSTS:
        lines = rows_of(_figures(document))[:-3]  # without the subtotal, VAT and total
        return [row for row in lines if row.amount is not None]
    changed = [
        StatementRow(label, planned.amounts[name])
        for name, label in LABELS.items()
        if name in planned.amounts.keys() - {"vat"}
    ]
    return changed or [StatementRow(msg("The buyer's details are corrected"), 0)]


def _citation(planned: Invoice) -> dict[str, object]:
    """In the order that the format has."""
    original = planned.corrects
    assert original
    cited = planned.cited
    day = cited.day if cited else original.issued_on
    series, number = (cited.series, cited.number) if cited else ("", "")
    verb = "Thay thế" if planned.nature is Nature.REPLACES else "Điều chỉnh"
    sentence = (
        f"{verb} cho hóa đơn Mẫu số {_FORM} ký hiệu {series or '…'} số {number or '…'} "
        f"ngày {day:%d} tháng {day:%m} năm {day:%Y} (bảng kê {original.number})"
    )
    return {
        "TCHDon": planned.nature.value,
        "LHDCLQuan": planned.kind_of_original,
        "KHMSHDCLQuan": _FORM,
        "KHHDCLQuan": series,
        "SHDCLQuan": number,
        "NLHDCLQuan": day,
        "LDDCTThe": planned.reason,
        "GChu": sentence,
    }


def _add_totals(body: Element, amounts: Mapping[str, int], rate: str) -> None:
    total = sum(amounts.values())
    vat = amounts.get("vat", 0)
    totals = SubElement(body, "TToan")
    _add(SubElement(totals, "THTTLTSuat"), "LTSuat", {"TSuat": rate, "ThTien": total - vat, "TThue": vat})
    _fill(totals, {"TgTCThue": total - vat, "TgTThue": vat, "TgTTTBSo": total, "TgTTTBChu": dong_in_words(total)})


def lacking_details(document: Document) -> Message | None:
    for side in ("issuer", "recipient"):
        party = _party(document, side)
        if not (party["tax_code"] and party["address"]):
            return msg(
                "An e-invoice needs the tax code and address of {name}. It fills them in under Organisation.",
                name=party["name"],
            )
    return None


def _party(document: Document, side: str) -> dict[str, str]:
    """As issued. Details that were lacking then come from the organisation now."""
    return {name: value or getattr(getattr(document, side), name) for name, value in document.parties[side].items()}


def _identity(party: Mapping[str, str]) -> dict[str, object]:
    return {"Ten": party["name"], "MST": party["tax_code"], "DChi": party["address"]}


def _add(parent: Element, tag: str, values: Mapping[str, object]) -> Element:
    element = SubElement(parent, tag)
    _fill(element, values)
    return element


def _fill(element: Element, values: Mapping[str, object]) -> None:
    for tag, value in values.items():
        if value is not None:
            text = f"{value.normalize():f}" if isinstance(value, Decimal) else str(value)
            SubElement(element, tag).text = fit_for_xml(text)
