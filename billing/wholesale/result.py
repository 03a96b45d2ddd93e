"""What one of the market's calculations yields."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dppa.language.messages import msg
from dppa.sheets.writing import Tab, tables_xlsx


@dataclass(frozen=True)
class Result:
    """Headings are not translated, since one calculation's table is the next one's input."""

    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    workbooks: Sequence[tuple[str, Sequence[Tab]]] = ()  # by name, where the table only sums them up

    def as_file(self, name: str, language: str) -> tuple[str, bytes]:
        if self.workbooks:
            return f"{name}.zip", zipped({f"{own}.xlsx": tables_xlsx(tabs, language) for own, tabs in self.workbooks})
        return f"{name}.xlsx", tables_xlsx([Tab(msg("{name}", name=name), self.headings, self.rows)], language)


def zipped(files: Mapping[str, bytes]) -> bytes:
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return target.getvalue()
