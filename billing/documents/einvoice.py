"""An unsigned e-invoice for the issuer's provider, from a secondary outline of version 2.1.1. No schema was found."""

import re
from collections.abc import Mapping
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from billing.documents.amounts import document_rows
from billing.kinds import facts_of
from billing.models import Document
from dppa.language.messages import InputError, msg
from dppa.language.words import dong_in_words
from dppa.settlement.exact import kwh
from dppa.settlement.results import Bill, WireStatement, ZoneStatement
from dppa.sheets.text import fit_for_xml

SERIES = re.compile(r"[CK][0-9]{2}[A-Z]{3}")


def has_einvoice(document: Document) -> bool:
    return facts_of(document.kind).has_einvoice


def einvoice_xml(document: Document, series: str) -> bytes:
    """The provider gives the invoice its number, so an adjustment names its original in a note."""
    if not SERIES.fullmatch(series):
        raise InputError(msg("Enter the series that your e-invoice provider gave you, such as K26TAA."))
    seller, buyer = (_party(document, side) for side in ("issuer", "recipient"))
    figures = document.result or (document.adjusts and document.adjusts.result)
    assert isinstance(figures, Bill | ZoneStatement | WireStatement)
    vat = document.amounts.get("vat", 0)
    rate = f"{figures.vat_percent.normalize():f}%"
    untaxed = document.total - vat
    invoice = Element("HDon")
    data = SubElement(invoice, "DLHDon")
    general = {"PBan": "2.1.1", "THDon": "Hóa đơn giá trị gia tăng", "KHMSHDon": 1, "KHHDon": series, "SHDon": ""}
    dated = {"NLap": document.issued_on, "SBKe": document.number, "NBKe": document.issued_on}
    head = _add(data, "TTChung", {**general, **dated, "DVTTe": "VND", "HTTToan": "CK"})
    original = document.replaces or document.adjusts
    if original:
        related = {"KHMSHDCLQuan": 1, "KHHDCLQuan": "", "SHDCLQuan": "", "NLHDCLQuan": original.issued_on}
        nature = 1 if document.replaces else 2  # a replacement, or an adjustment
        _add(head, "TTHDLQuan", {"TCHDon": nature, "LHDCLQuan": 5, **related, "GChu": original.number})
    body = SubElement(data, "NDHDon")
    _add(body, "NBan", {**_identity(seller), "STKNHang": seller["bank_account"], "TNHang": seller["bank_name"]})
    _add(body, "NMua", {**_identity(buyer), "MKHang": document.party})
    goods = SubElement(body, "DSHHDVu")
    closing_rows = 3 if document.is_whole else 1 + bool(vat)  # the subtotal, VAT and total
    charged = [row for row in document_rows(document)[:-closing_rows] if row.amount is not None]
    for number, row in enumerate(charged, 1):
        measured = {} if row.energy_wh is None else {"DVTinh": "kWh", "SLuong": kwh(row.energy_wh), "DGia": row.rate}
        named = {"TChat": 1, "STT": number, "THHDVu": row.label.render("vi")}
        _add(goods, "HHDVu", {**named, **measured, "ThTien": row.amount, "TSuat": rate})
    totals = SubElement(body, "TToan")
    _add(SubElement(totals, "THTTLTSuat"), "LTSuat", {"TSuat": rate, "ThTien": untaxed, "TThue": vat})
    sums = {"TgTCThue": untaxed, "TgTThue": vat, "TgTTTBSo": document.total, "TgTTTBChu": dong_in_words(document.total)}
    _fill(totals, sums)
    indent(invoice)
    return tostring(invoice, "utf-8", xml_declaration=True)


def _party(document: Document, side: str) -> dict[str, str]:
    """As issued. Details that were lacking then come from the organisation now."""
    party = {name: value or getattr(getattr(document, side), name) for name, value in document.parties[side].items()}
    if not (party["tax_code"] and party["address"]):
        raise InputError(
            msg(
                "An e-invoice needs the tax code and address of {name}. It fills them in under Organisation.",
                name=party["name"],
            )
        )
    return party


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
