"""What an xlsx file's sheets share: their list, texts, number formats and calendar."""

import posixpath
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900
from openpyxl.utils.escape import unescape

_YES = ("1", "true")


@dataclass(frozen=True)
class Sheet:
    name: str
    path: str
    is_hidden: bool


class Book:
    def __init__(self, stream: IO[bytes]) -> None:
        self.archive = zipfile.ZipFile(stream)
        [main] = [path for _, kind, path in self._links("") if kind == "officeDocument"]
        links = list(self._links(main))
        by_kind = {kind: path for _, kind, path in links}
        worksheets = {key: path for key, kind, path in links if kind == "worksheet"}
        root = self._xml(main)

        self.sheets = [
            Sheet(sheet.attrib["name"], worksheets[_link_of(sheet)], sheet.get("state", "visible") != "visible")
            for sheet in root.iterfind("{*}sheets/{*}sheet")
            if _link_of(sheet) in worksheets
        ]
        is_1904 = any(found.get("date1904") in _YES for found in root.iterfind("{*}workbookPr"))
        self.epoch = CALENDAR_MAC_1904 if is_1904 else CALENDAR_WINDOWS_1900
        self.awaits_calculation = any(found.get("fullCalcOnLoad") in _YES for found in root.iterfind("{*}calcPr"))
        self.texts = list(self._texts(by_kind["sharedStrings"])) if self._has(by_kind.get("sharedStrings")) else []
        self.formats = self._formats(by_kind["styles"]) if self._has(by_kind.get("styles")) else []

    def _has(self, path: str | None) -> bool:
        return path in self.archive.namelist()

    def _xml(self, path: str) -> Element:
        root: Element = fromstring(self.archive.read(path))
        return root

    def _links(self, source: str) -> Iterator[tuple[str, str, str]]:
        """Each one's key, kind and path in the archive."""
        folder, name = posixpath.split(source)
        for link in self._xml(posixpath.join(folder, "_rels", f"{name}.rels")):
            path = posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/")
            yield link.attrib["Id"], link.attrib["Type"].rpartition("/")[2], path

    def _texts(self, path: str) -> Iterator[str]:
        with self.archive.open(path) as source:
            for _, element in iterparse(source):
                if element.tag.endswith("}si"):
                    yield text_of(element)
                    element.clear()

    def _formats(self, path: str) -> list[str]:
        """By the number of each style."""
        root = self._xml(path)
        own = {int(one.attrib["numFmtId"]): one.attrib["formatCode"] for one in root.iterfind("{*}numFmts/{*}numFmt")}
        known = BUILTIN_FORMATS | own
        return [known.get(int(style.get("numFmtId", 0)), "General") for style in root.iterfind("{*}cellXfs/{*}xf")]


def text_of(element: Element) -> str:
    """Of a text that may be in runs of several fonts, without its phonetic hints."""
    pieces = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    return unescape("".join(piece.text or "" for piece in pieces))


def _link_of(sheet: Element) -> str:
    return next((value for name, value in sheet.attrib.items() if name.endswith("}id")), "")
