"""Splitting a block of plain lines into columns with NumPy, as the csv module would, only faster.

It decides nothing about a cell's meaning. It keeps each distinct cell once, and for plain numbers, of which
there may be millions, one cell of each shape beside every row's digits.
"""

import numpy as np
from numpy.typing import NDArray

from dppa.settlement.exact import Integers
from dppa.settlement.series import MISSING
from dppa.sheets.grid import Column

Words = NDArray[np.uint64]
WIDEST_CELL = 64
MOST_DIGITS = 15
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_SHAPES = 1 << 16


def split_block(block: bytes, separator: str, encoding: str, most_columns: int) -> list[Column] | None:
    """None unless every line is whole, ends alike and has the same number of cells, with no quotation mark."""
    if not block.endswith(b"\n") or any(odd in block for odd in (b'"', b"\0", b"\x1a")):
        return None
    padded = block + bytes(WIDEST_CELL + 8)
    data = np.frombuffer(padded, np.uint8)
    ends = np.flatnonzero((data == ord(separator)) | (data == ord("\n")))
    lines, returns = int(np.count_nonzero(data == ord("\n"))), block.count(b"\r") if b"\r" in block else 0
    width, ragged = divmod(len(ends), lines)
    if ragged or not 1 < width <= most_columns or (data[ends[width - 1 :: width]] != ord("\n")).any():
        return None
    starts = np.append(0, ends[:-1] + 1)
    if returns:
        ends[width - 1 :: width] -= 1
        if returns != lines or (data[ends[width - 1 :: width]] != ord("\r")).any():
            return None
    if (ends - starts).max() > WIDEST_CELL:
        return None
    eights: Words = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    columns = [_column(block, eights, starts[n::width], (ends - starts)[n::width], encoding) for n in range(width)]
    return None if None in columns else [column for column in columns if column]


def _column(block: bytes, eights: Words, starts: Integers, lengths: Integers, encoding: str) -> Column | None:
    from pandas import factorize  # It takes half a second to import, which a small file need not pay.

    words = [eights[starts + at] & _LOW_BYTES[np.clip(lengths - at, 0, 8)] for at in range(0, lengths.max() or 1, 8)]
    keys = words[0].copy()
    for word in words[1:]:
        keys = (keys ^ (keys >> np.uint64(29))) * _MIXER + word
    digits, numbers = None, np.zeros(len(keys), dtype=bool)
    if _numbers([word[::64] for word in words], lengths[::64])[0].any():
        numbers, shapes, digits = _numbers(words, lengths)
        keys = np.where(numbers, shapes.astype(np.uint64), keys | np.uint64(_SHAPES))
    codes, distinct = factorize(keys)
    firsts = np.empty(len(distinct), dtype=np.intp)
    firsts[codes[::-1]] = np.arange(len(codes))[::-1]
    same = firsts[codes]
    if any(((word != word[same]) & ~numbers).any() for word in words):  # two cells with one key
        return None
    spans = zip(starts[firsts].tolist(), lengths[firsts].tolist(), strict=True)
    return Column(codes.astype(np.int32), [block[at : at + size].decode(encoding) for at, size in spans], digits)


def _numbers(words: list[Words], lengths: Integers) -> tuple[NDArray[np.bool_], Integers, Integers]:
    """Which cells are like -123.45, their shapes, and their digits.

    A shape is all that the reader's rules can tell apart: the sign, a leading zero, the mark, and where it is.
    """
    letters = np.ascontiguousarray(np.column_stack(words).view(np.uint8).T[: MOST_DIGITS + 2])
    digits = np.zeros(len(lengths), dtype=np.int64)
    count, marks, place, commas = np.zeros((4, len(lengths)), dtype=np.uint8)
    for at, letter in enumerate(letters[: lengths.max()]):
        digit = letter - np.uint8(ord("0"))
        is_digit, is_comma = digit < 10, letter == ord(",")
        is_mark = is_comma | (letter == ord("."))
        digits *= 1 + np.uint8(9) * is_digit
        digits += digit * is_digit
        count += is_digit
        marks += is_mark
        commas += is_comma
        place += is_mark * np.uint8(at)
    minus = letters[0] == ord("-")
    plain = (count + marks + minus == lengths) & (count > 0) & (count <= MOST_DIGITS)
    plain &= (marks == 0) | ((marks == 1) & (place > minus) & (place < lengths - 1))
    zero = np.where(minus, letters[1], letters[0]) == ord("0")
    shapes = ((lengths * 32 + place) * 2 + commas) * 4 + minus * 2 + zero
    return plain, shapes, np.where(plain, np.where(minus, -digits, digits), MISSING)
