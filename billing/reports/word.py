"""A report as a Word file, in Vietnamese, laid out as the forms of appendix V are."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.oxml import OxmlElement
from docx.shared import Mm, Pt

from billing.models import ReportText
from billing.reports.content import Content
from dppa.accounts.models import Organisation
from dppa.language.formats import format_number
from dppa.language.messages import Message, msg
from dppa.sheets.text import fit_for_xml
from dppa.sheets.writing import Tab

DOCX_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
MOST_ROWS = 200  # A longer table is left to Excel.


@dataclass(frozen=True)
class Letterhead:
    author: Organisation
    title: Message
    form_number: str
    to: Sequence[Message]


def report_docx(head: Letterhead, content: Content, text: ReportText) -> bytes:
    document = docx.Document()
    page, style = document.sections[0], document.styles["Normal"]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin, page.right_margin, page.top_margin, page.bottom_margin = Mm(25), Mm(15), Mm(20), Mm(20)
    style.font.name, style.font.size, style.paragraph_format.space_after = "Times New Roman", Pt(13), Pt(4)
    document.core_properties.author, document.core_properties.comments = cell_text(head.author.name, "vi"), ""

    _heading(document, head, text)
    if content.gaps:
        _write(document.add_paragraph(), msg("The figures are incomplete:"), bold=True, italic=True)
    for gap in content.gaps:
        _write(document.add_paragraph(), gap, italic=True, size=11)
    for number, section in enumerate(content.sections, 1):
        heading = document.add_paragraph()
        heading.paragraph_format.space_before, heading.paragraph_format.keep_with_next = Pt(8), True
        _write(heading, f"{number}. {section.heading.render('vi')}", bold=True)
        written = (getattr(text, section.written).splitlines() or ["…"]) if section.written else []
        for line in (*section.lines, *written):
            _write(document.add_paragraph(), line)
        if section.table:
            _table(document, section.table, content.for_empty_table)
    document.add_paragraph()
    copies, signature = document.add_table(1, 2).rows[0].cells
    if head.to:
        _write(copies.paragraphs[0], "Nơi nhận:", bold=True, italic=True, size=12)
        _write(copies.add_paragraph(), "- Như trên;\n- …", size=11)
    _write(signature.paragraphs[0], "LÃNH ĐẠO ĐƠN VỊ", Align.CENTER, bold=True)
    _write(signature.add_paragraph(), "(Ký tên, đóng dấu)", Align.CENTER, italic=True)
    target = io.BytesIO()
    document.save(target)
    return target.getvalue()


def cell_text(value: object, language: str) -> str:
    if isinstance(value, int | Decimal):
        return format_number(value, language, places=max(0, -int(Decimal(value).as_tuple().exponent)))
    return fit_for_xml(msg("{text}", text=value).render(language))


def is_figure(value: object) -> bool:
    return isinstance(value, int | Decimal)


def _heading(document: Any, head: Letterhead, text: ReportText) -> None:
    if head.form_number:
        _write(document.add_paragraph(), f"Mẫu số {head.form_number}", Align.RIGHT, bold=True, size=12)
    table = document.add_table(2, 2)
    _set_widths(table, [68, 102])
    (author, nation), (number, dated) = (row.cells for row in table.rows)
    if head.author.parent:
        _write(author.paragraphs[0], f"{head.author.parent.name.upper()}\n", size=12)
    _write(author.paragraphs[0], f"{head.author.name.upper()}\n-------", Align.CENTER, bold=True, size=12)
    motto = "CỘNG HÒA XÃ HỘI CHỦ NGHĨA VIỆT NAM\nĐộc lập - Tự do - Hạnh phúc\n---------------"
    _write(nation.paragraphs[0], motto, Align.CENTER, bold=True, size=12)
    _write(number.paragraphs[0], f"Số: {text.number or '…/…'}", Align.CENTER)
    _write(dated.paragraphs[0], f"{text.place or '…'}, ngày … tháng … năm …", Align.CENTER, italic=True)
    kind, title = "BÁO CÁO" if head.to else "THÔNG BÁO", head.title.render("vi")
    if head.form_number in ("01", "02", "03", "05"):  # as the official forms word it
        title = f"Về {title[0].lower()}{title[1:]}"
    _write(document.add_paragraph(), f"\n{kind}\n{title}", Align.CENTER, bold=True, size=14)
    if head.to:
        _write(document.add_paragraph(), f"Kính gửi: {'; '.join(to.render('vi') for to in head.to)}.", Align.CENTER)


def _table(document: Any, tab: Tab, if_empty: Message) -> None:
    rows = list(tab.rows)
    if not rows:
        _write(document.add_paragraph(), if_empty)
        return
    if len(rows) > MOST_ROWS:
        _write(document.add_paragraph(), msg("The whole table is in the Excel file. Its last row is:"), italic=True)
        rows = rows[-1:]
    table, size = document.add_table(0, len(tab.headings), "Table Grid"), min(11, 60 // len(tab.headings))
    for values in (tab.headings, *rows):
        strong = values is tab.headings or values[0] == msg("Total")
        for cell, value in zip(table.add_row().cells, values, strict=True):
            _write(cell.paragraphs[0], value, Align.RIGHT if is_figure(value) else None, bold=strong, size=size)
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))  # repeats on each page
    # So that a figure in the thousands of billions stays on one line.
    columns = [[cell_text(value, "vi") for value in column] for column in zip(tab.headings, *rows, strict=True)]
    needs = [
        3 + max(len(word) for text in c for word in text.split()) + min(max(map(len, c)), 40) // 4 for c in columns
    ]
    _set_widths(table, [170 * need // sum(needs) for need in needs])


def _set_widths(table: Any, millimetres: Sequence[int]) -> None:
    """Word reads the cells' widths, and LibreOffice the columns'."""
    table.autofit = False
    for column, width in zip(table.columns, millimetres, strict=True):
        column.width = Mm(width)
        for cell in column.cells:
            cell.width = Mm(width)


def _write(
    paragraph: Any,
    value: object,
    align: Align | None = None,
    *,
    bold: bool = False,
    italic: bool = False,
    size: int = 13,
) -> None:
    run = paragraph.add_run(cell_text(value, "vi"))
    paragraph.alignment, run.bold, run.italic, run.font.size = align, bold, italic, Pt(size)
