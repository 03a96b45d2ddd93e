"""A paper with one table, as a PDF in Vietnamese with English beside it, or as a workbook in its reader's language."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path

from billing.documents.typesetting import PDF_TYPE, typeset
from dppa.language.formats import format_date, format_number
from dppa.language.messages import Message, in_every_language, msg
from dppa.sheets.writing import XLSX_TYPE, Tab, tables_xlsx

FORMATS = {"pdf": PDF_TYPE, "xlsx": XLSX_TYPE}
_TEMPLATE = Path(__file__).with_suffix(".typ")


@dataclass(frozen=True, kw_only=True)
class Paper:
    title: Message
    name: str  # of its file, without a suffix
    facts: Sequence[tuple[Message, object]]
    parties: Sequence[tuple[Message, Mapping[str, str]]] = ()
    headings: Sequence[Message] = ()
    rows: Sequence[Sequence[object]] = ()
    wide_column: int = 0
    bold_rows: Collection[int] = ()
    notes: Sequence[Message] = ()
    signatures: Sequence[Message] = field(default_factory=tuple)

    def rendered(self, suffix: str, language: str) -> bytes:
        return self._pdf() if suffix == "pdf" else self._xlsx(language)

    def _pdf(self) -> bytes:
        figures = {column for row in self.rows for column, cell in enumerate(row) if isinstance(cell, int | Decimal)}
        data = {
            "title": in_every_language(self.title),
            "name": self.name,
            "facts": [(in_every_language(label), _printed(value)) for label, value in self.facts],
            "parties": [(in_every_language(label), _identity(party)) for label, party in self.parties],
            "headings": [in_every_language(heading) for heading in self.headings],
            "figures": sorted(figures),
            "wide": self.wide_column,
            "rows": [[_printed(cell) for cell in row] for row in self.rows],
            "bold": sorted(self.bold_rows),
            "notes": [in_every_language(note) for note in self.notes],
            "signatures": [in_every_language(signature) for signature in self.signatures],
        }
        return typeset(_TEMPLATE, json.dumps(data))

    def _xlsx(self, language: str) -> bytes:
        above = [self.title, *(msg("{place}: {text}", place=label, text=_plain(value)) for label, value in self.facts)]
        for label, party in self.parties:
            above.append(msg("{place}: {text}", place=label, text=_identity_lines(party)))
        below = [[], *([note] for note in self.notes), [], list(self.signatures)]
        tab = Tab(self.title, self.headings, [*self.rows, *below], above, bold_rows=self.bold_rows)
        return tables_xlsx([tab], language)


def _plain(value: object) -> object:
    return Decimal(value) if isinstance(value, int) else value


def _printed(value: object) -> dict[str, str]:
    if isinstance(value, Message):
        return in_every_language(value)
    if isinstance(value, int | Decimal):
        text = format_number(value, "vi")
    elif isinstance(value, date):
        text = format_date(value, "vi")
    else:
        text = "" if value is None else str(value)
    return {"vi": text, "en": text}


def _identity_lines(party: Mapping[str, str]) -> list[object]:
    lines: list[object] = [party["name"]]
    if party["tax_code"]:
        lines.append(msg("{place}: {text}", place=msg("Tax code"), text=party["tax_code"]))
    if party["address"]:
        lines.append(party["address"])
    if party["representative"]:
        lines.append(msg("{place}: {text}", place=msg("Legal representative"), text=party["representative"]))
    return lines


def _identity(party: Mapping[str, str]) -> list[str]:
    return [_printed(line)["vi"] for line in _identity_lines(party)]
