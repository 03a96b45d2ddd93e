"""Splitting a block of plain lines into columns with NumPy, as the csv module would, only faster.

It decides nothing about a cell's meaning. It keeps each distinct cell once, and for plain numbers, of which
there may be millions, one cell of each shape beside every row's digits.
"""

import numpy as np
from numpy.typing import NDArray

from dppa.settlement.exact import Integers
from dppa.settlement.series import MISSING
from dppa.sheets.grid import Column, numbered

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
    breaks = data == ord("\n")
    lines, returns = int(np.count_nonzero(breaks)), block.count(b"\r") if b"\r" in block else 0
    breaks |= data == ord(separator)
    ends = np.flatnonzero(breaks)
    width, ragged = divmod(len(ends), lines)
    if ragged or not 1 < width <= most_columns or (data[ends[width - 1 :: width]] != ord("\n")).any():
        return None
    ends = np.ascontiguousarray(ends.reshape(lines, width).T)
    starts = [np.append(0, ends[-1, :-1] + 1), *(ends[:-1] + 1)]
    if returns:
        ends[-1] -= 1
        if returns != lines or (data[ends[-1]] != ord("\r")).any():
            return None
    columns = [_column(padded, first, end - first, encoding) for first, end in zip(starts, ends, strict=True)]
    return None if None in columns else [column for column in columns if column]


def _words(padded: bytes, starts: Integers, lengths: Integers) -> list[Words]:
    """Every cell's first eight bytes, then its next eight, and so on, with zeros past its end."""
    shortest, size = int(lengths.min()), -(-int(lengths.max() or 1) // 8) * 8
    from_each_byte = np.ndarray(len(padded) - size + 1, f"V{size}", padded, strides=(1,))
    words = np.ascontiguousarray(from_each_byte[starts].view("<u8").reshape(len(starts), -1).T)
    for at, word in zip(range(0, size, 8), words, strict=True):
        if shortest < at + 8:
            word &= _LOW_BYTES.take(lengths - at, mode="clip")
    return list(words)


def _column(block: bytes, starts: Integers, lengths: Integers, encoding: str) -> Column | None:
    if lengths.max() > WIDEST_CELL:
        return None
    words = _words(block, starts, lengths)
    keys = words[0]
    for word in words[1:]:
        keys = (keys ^ (keys >> np.uint64(29))) * _MIXER + word
    digits, numbers = None, np.zeros(len(keys), dtype=bool)
    if _numbers([word[::64] for word in words], lengths[::64])[0].any():
        numbers, shapes, digits = _numbers(words, lengths)
        keys = np.where(numbers, shapes.astype(np.uint64), keys | np.uint64(_SHAPES))
    codes, firsts = numbered(keys)
    if not numbers.all() and any(((word != word[firsts].take(codes)) & ~numbers).any() for word in words):
        return None  # two cells with one key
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
