"""CSV and its relatives: any separator, in UTF-8, UTF-16 or Windows-1258."""

import codecs
import csv
import io
import re
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import IO, TypeVar

import numpy as np

from dppa.language.messages import msg
from dppa.sheets.blocks import split_block
from dppa.sheets.grid import Grid, GridBuilder, Place, too_many_columns, too_many_rows
from dppa.sheets.limits import MEGABYTE, Limits

T = TypeVar("T")
THREADS = 2
SAMPLE_BYTES = 256 * 1024
FEWEST_FOR_BLOCKS = 2 * MEGABYTE  # A smaller file is read before pandas would have loaded.
FIRST_BLOCK_BYTES, BLOCK_BYTES = 16 * 1024, 2 * MEGABYTE  # The first has the titles, so it is seldom plain.
_BYTEWISE_ENCODINGS = ("utf-8", "utf-8-sig", "cp1258")
SAMPLE_ROWS = 200
LONGEST_LINE = 256 * 1024
SEPARATORS = {
    "\t": msg("tabs"),
    ";": msg("semicolons"),
    "|": msg("bars"),
    ",": msg("commas"),
}
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ENCODING_NAMES = {"utf-8-sig": "UTF-8", "cp1258": "Windows-1258"}
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[\t;,|]*\s*', re.IGNORECASE)


def read_delimited(stream: IO[bytes], place: Place, limits: Limits) -> Grid:
    encoding = _encoding(stream, place, limits)
    stream.seek(0)
    is_large = len(stream.read(FEWEST_FOR_BLOCKS)) >= FEWEST_FOR_BLOCKS
    stream.seek(0)
    text = io.TextIOWrapper(stream, encoding, newline="")
    try:
        sample = text.read(SAMPLE_BYTES)
        if "\0" in sample.rstrip("\0") or sample.startswith("%PDF"):
            raise place.error(msg("this is not a table. Save it as CSV or as an Excel workbook (.xlsx)."))
        if re.match(r"\s*<(\?xml|!doctype|html|table)", sample, re.IGNORECASE):
            raise place.error(msg("this is a web page or XML. Open it in Excel and save it as .xlsx."))
        declared = _DECLARED_SEPARATOR.match(sample)
        separator = declared[1] if declared else _separator(sample)
        text.seek(0)
        kind = msg(
            "text in {encoding}, separated by {separator}",
            encoding=_ENCODING_NAMES.get(encoding, encoding.upper()),
            separator=SEPARATORS.get(separator, f'"{separator}"'),
        )
        builder = GridBuilder(place, kind, limits, separator)
        if is_large and encoding in _BYTEWISE_ENCODINGS and separator in SEPARATORS:
            _add_blocks(builder, stream, encoding, separator)
        else:
            builder.add_rows(_rows(text, separator, place, limits))
        return builder.grid()
    except UnicodeError:
        raise place.error(msg("the text is damaged or in an unknown encoding. Save it as CSV UTF-8.")) from None
    finally:
        text.detach()


def _add_blocks(builder: GridBuilder, stream: IO[bytes], encoding: str, separator: str) -> None:
    """The csv module gets each block that is not plain, and from a quotation mark on, which may span blocks, all."""
    place, limits = builder.place, builder.limits
    stream.seek(len(codecs.BOM_UTF8) * (encoding == "utf-8-sig"))
    encoding = encoding.removesuffix("-sig")
    blocks = _unquoted_blocks(stream)
    for block, columns in _worked_ahead(lambda block: split_block(block, separator, encoding, limits.columns), blocks):
        if columns:
            builder.add_columns(columns)
        else:
            lines = io.StringIO(block.decode(encoding), newline="")
            builder.add_rows(_rows(lines, separator, place, limits, builder.total))
    rest = io.TextIOWrapper(stream, encoding, newline="")
    try:
        builder.add_rows(_rows(rest, separator, place, limits, builder.total))
    finally:
        rest.detach()


def _unquoted_blocks(stream: IO[bytes]) -> Iterator[bytes]:
    """Whole lines. It leaves the stream at the first block that it does not yield."""
    size = FIRST_BLOCK_BYTES
    while block := stream.read(size) + stream.readline(LONGEST_LINE):
        if b'"' in block or not block.endswith(b"\n"):
            stream.seek(stream.tell() - len(block))
            return
        yield block
        size = BLOCK_BYTES


def _worked_ahead(work: Callable[[bytes], T], blocks: Iterator[bytes]) -> Iterator[tuple[bytes, T]]:
    """In order, with a few blocks in memory. NumPy lets go of the interpreter, so threads do help."""
    with ThreadPoolExecutor(THREADS) as pool:
        started = ((block, pool.submit(work, block)) for block in blocks)
        waiting = deque(islice(started, THREADS))
        while waiting:
            waiting.extend(islice(started, 1))
            block, result = waiting.popleft()
            yield block, result.result()


def _encoding(stream: IO[bytes], place: Place, limits: Limits) -> str:
    """One quick pass, which also refuses a file with too many lines before any is parsed."""
    block = stream.read(MEGABYTE)
    encoding = next((name for mark, name in _MARKED_ENCODINGS if block.startswith(mark)), None)
    if not encoding and block[:1000].count(0) > len(block[:1000]) // 4:
        encoding = "utf-16-le" if block[1:1000:2].count(0) > block[:1000:2].count(0) else "utf-16-be"
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    lines = accented = invalid = 0
    while block:
        lines += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
        if lines > limits.rows:
            raise too_many_rows(place, limits)
        if not encoding and not block.isascii():
            text = decoder.decode(block)
            invalid += text.count("\ufffd")
            accented += len(text) - len(text.encode("ascii", "ignore"))
        block = stream.read(MEGABYTE)
    # Text that is mostly good UTF-8 is damaged UTF-8, which a code page would turn into other letters.
    return encoding or ("cp1258" if invalid * 2 > accented else "utf-8")


def _separator(sample: str) -> str:
    """The one that cuts most rows to the same width. Commas come last: they also occur inside numbers."""

    def regular_rows(separator: str) -> int:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
        try:
            widths = Counter(len(row) for row in islice(reader, SAMPLE_ROWS) if len(row) > 1)
        except csv.Error:
            return 0
        return widths.total() if separator != "," else max(widths.values(), default=0)

    return max(SEPARATORS, key=regular_rows)


def _rows(text: IO[str], separator: str, place: Place, limits: Limits, before: int = 0) -> Iterator[list[str]]:
    def lines() -> Iterator[str]:
        while line := text.readline(LONGEST_LINE):
            if len(line) == LONGEST_LINE or line.count(separator) > 50 * limits.columns:
                raise too_many_columns(place, limits)
            yield line.rstrip("\x1a\0")

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    number = last_line = 0
    try:
        for number, row in enumerate(reader, 1):
            # A cell may hold a line break, but one that holds whole rows comes from a stray quotation mark.
            if reader.line_num - last_line > 1 and any(_swallowed_rows(cell, separator) for cell in row):
                number -= 1
                raise csv.Error
            last_line = reader.line_num
            yield row
    except csv.Error:
        raise place.error(
            msg('a quotation mark (") is opened and not closed. Remove it, or export the file again.'),
            before + number + 1,
        ) from None


def _swallowed_rows(cell: str, separator: str) -> bool:
    return any(line.count(separator) >= 2 for line in cell.splitlines()[1:])
