"""A case's documents as files, with no database. They are unsaved, and have no number, dates or request to pay."""

import re
from collections import Counter
from pathlib import Path

import msgspec

from billing.documents.annex import annex_of, has_annex
from billing.documents.notice import notice_pdf
from billing.models import Document
from dppa.accounts.organisations import DETAILS, OPERATOR_CODE, POWER_CORPORATIONS
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.results import ForwardStatement, Hold, Kind, Settlement
from dppa.settlement.rules import ROUNDINGS, RULES
from dppa.sheets.cases.case import Case


def previews(case: Case, settlement: Settlement) -> list[Document]:
    """Each one's `number` is the name of its files."""
    parties = {party.code: party for party in case.terms.parties}
    owners = {p.code: _named(known.owner or p.name, known.tax_code) for p, known in (r.value for r in case.parties)}
    suppliers = {s.code: _named(POWER_CORPORATIONS.get(s.distributor.upper(), s.distributor)) for s in case.terms.sites}
    documents, used = [], Counter[str]()
    for (kind, party), figures in settlement.outcomes.items():
        if isinstance(figures, Hold):
            continue
        if isinstance(figures, ForwardStatement):
            about, issuer = [figures.plant, figures.site], owners[figures.plant]
        else:
            about, issuer = [party], suppliers[party] if kind is Kind.BILL else _named(OPERATOR_CODE)
        # A code is the user's text: it may hold a slash, or differ from another in case alone.
        stem = f"{settlement.month}-{kind}-" + re.sub(r"[^\w-]", "_", party)
        used[stem.lower()] += 1
        documents.append(
            Document(
                number=stem if used[stem.lower()] == 1 else f"{stem}.{used[stem.lower()]}",
                kind=kind,
                party=party,
                name=" → ".join(parties[code].name for code in about),
                month=settlement.month.first_day,
                revision=0,
                figures=msgspec.to_builtins(figures),
                total=figures.total,
                parties={"issuer": issuer, "recipient": owners[about[-1]]},
            )
        )
    return documents


def write_preview(document: Document, inputs: MonthInputs, settled: Settlement, folder: Path, language: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{document.number}.pdf").write_bytes(notice_pdf(document))
    if has_annex(document):
        annex = annex_of(document, inputs, RULES[settled.rules], ROUNDINGS[settled.rounding], language)
        (folder / f"{document.number}.xlsx").write_bytes(annex)


def _named(name: str, tax_code: str = "") -> dict[str, str]:
    return {**dict.fromkeys(DETAILS, ""), "name": name, "tax_code": tax_code}
