"""A case's documents as files, with no database. They are unsaved, and have no number, dates or request to pay."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import assert_never

import msgspec

from billing.documents.annex import annex_of, has_annex
from billing.documents.notice import notice_pdf
from billing.models import Document
from dppa.accounts.organisations import DETAILS, OPERATOR_CODE, POWER_CORPORATIONS
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.results import (
    Bill,
    Figures,
    ForwardStatement,
    Hold,
    Settlement,
    SpotStatement,
    WireStatement,
    ZoneStatement,
)
from dppa.settlement.rules import ROUNDINGS, RULES
from dppa.sheets.cases.case import Case


@dataclass(frozen=True)
class _Heading:
    name: str
    issuer: dict[str, str]
    recipient: dict[str, str]


class _Headings:
    """What each of a case's documents is about, who would issue it, and to whom."""

    def __init__(self, case: Case) -> None:
        self._names = {party.code: party.name for party in case.terms.parties}
        self._distributors = {site.code: site.distributor for site in case.terms.sites}
        self._owners = {}
        for row in case.parties:
            party, details = row.value
            self._owners[party.code] = _named(details.owner or party.name, details.tax_code)

    def of(self, figures: Figures) -> _Heading:
        match figures:
            case Bill(site=site):
                code = self._distributors[site]
                distributor = _named(POWER_CORPORATIONS.get(code.upper(), code))
                return _Heading(self._names[site], issuer=distributor, recipient=self._owners[site])
            case SpotStatement(plant=plant):
                return _Heading(self._names[plant], issuer=_named(OPERATOR_CODE), recipient=self._owners[plant])
            case ForwardStatement(plant=plant, site=site):
                name = f"{self._names[plant]} → {self._names[site]}"
                return _Heading(name, issuer=self._owners[plant], recipient=self._owners[site])
            case ZoneStatement() | WireStatement():
                raise ValueError("A case holds neither a zone's customers nor private wires.")
            case _:
                assert_never(figures)


def previews(case: Case, settlement: Settlement) -> list[Document]:
    """Each one's `number` is the name of its files."""
    headings = _Headings(case)
    stems_used = Counter[str]()
    documents = []
    for (kind, party), figures in settlement.outcomes.items():
        if isinstance(figures, Hold):
            continue
        heading = headings.of(figures)
        documents.append(
            Document(
                number=_file_stem(f"{settlement.month}-{kind}-{party}", stems_used),
                kind=kind,
                party=party,
                name=heading.name,
                month=settlement.month.first_day,
                revision=0,
                figures=msgspec.to_builtins(figures),
                total=figures.total,
                parties={"issuer": heading.issuer, "recipient": heading.recipient},
            )
        )
    return documents


def _file_stem(wanted: str, used: Counter[str]) -> str:
    """A code is the user's text: it may hold a slash, or differ from another in case alone."""
    stem = re.sub(r"[^\w-]", "_", wanted)
    used[stem.lower()] += 1
    count = used[stem.lower()]
    return stem if count == 1 else f"{stem}.{count}"


def write_preview(document: Document, inputs: MonthInputs, settled: Settlement, folder: Path, language: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{document.number}.pdf").write_bytes(notice_pdf(document))
    if has_annex(document):
        annex = annex_of(document, inputs, RULES[settled.rules], ROUNDINGS[settled.rounding], language)
        (folder / f"{document.number}.xlsx").write_bytes(annex)


def _named(name: str, tax_code: str = "") -> dict[str, str]:
    return {**dict.fromkeys(DETAILS, ""), "name": name, "tax_code": tax_code}
