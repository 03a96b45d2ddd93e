"""A month's issued documents as one sheet for the accounts."""

import io
from collections.abc import Iterable

from billing.documents.amounts import LABELS
from billing.models import Document
from dppa.language.messages import msg
from dppa.sheets.writing import workbook

_HEADINGS = (
    *(msg("Number"), msg("Document"), msg("Adjusts"), msg("Code"), msg("From"), msg("To"), msg("Tax code")),
    *(msg("Issued on"), msg("Due on"), *LABELS.values(), msg("Total")),
)


def accounts_xlsx(documents: Iterable[Document], language: str) -> bytes:
    target = io.BytesIO()
    with workbook(target) as book:
        sheet = book.add_worksheet()
        sheet.set_column(0, 6, 26)
        sheet.set_column(7, 8, 12, book.add_format({"num_format": "dd/mm/yyyy"}))
        sheet.set_column(9, len(_HEADINGS) - 1, 18, book.add_format({"num_format": "#,##0"}))
        bold = book.add_format({"bold": True, "text_wrap": True})
        sheet.write_row(0, 0, [heading.render(language) for heading in _HEADINGS], bold)
        sheet.freeze_panes(1, 1)
        for row, document in enumerate(documents, 1):
            issuer, recipient = document.parties["issuer"], document.parties["recipient"]
            adjusts = document.adjusts.number if document.adjusts else ""
            names = (document.party, issuer["name"], recipient["name"], recipient["tax_code"])
            for column, text in enumerate((document.number, document.title.render(language), adjusts, *names)):
                sheet.write_string(row, column, text)  # `write` would take "{=…}" for a formula.
            amounts = (document.amounts.get(name, 0) for name in LABELS)
            sheet.write_row(row, 7, [document.issued_on, document.due_on, *amounts, document.total])
    return target.getvalue()
