"""From a Typst template and its data to a PDF. Text reaches Typst as data, never as markup."""

from importlib.resources import files
from pathlib import Path

import typst

PDF_TYPE = "application/pdf"


def typeset(template: Path, data: str) -> bytes:
    # Typst's warnings are not fatal here: a character that the font lacks must not keep a bill from its reader.
    return typst.compile(
        str(template),
        font_paths=[str(files("font_source_sans_pro") / "files")],
        ignore_system_fonts=True,
        sys_inputs={"data": data},
    )
