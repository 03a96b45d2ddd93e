"""A block's bytes: format 1 is a byte 0x01, then zlib of nine planes with a byte for each half-hour.

Eight planes hold the little-endian int64 values, lowest byte first, and the ninth the quality flags.
Planes put the mostly empty high bytes together, where they compress to almost nothing.
"""

import zlib

import numpy as np

from dppa.settlement.periods import Month
from dppa.settlement.series import Series

FORMAT = b"\x01"
PLANES = 9


def pack(series: Series) -> tuple[int, bytes]:
    """The first half-hour that the series states, and the bytes from there to its last."""
    first, last = np.flatnonzero(series.stated)[[0, -1]].tolist()
    values = series.values[first : last + 1].astype("<i8").view(np.uint8).reshape(-1, 8)
    return first, FORMAT + zlib.compress(values.T.tobytes() + series.flags[first : last + 1].tobytes(), 1)


def unpack(month: Month, first: int, data: bytes) -> Series:
    series = Series.empty(month)
    lay_over(series, first, data)
    return series


def lay_over(series: Series, first: int, data: bytes | memoryview) -> None:
    """Changes `series` where the block states something, at a cost that follows the block's length."""
    if bytes(data[:1]) != FORMAT:
        raise ValueError("This block was stored by a later release. Upgrade to read it.")
    planes = np.frombuffer(zlib.decompress(data[1:]), dtype=np.uint8).reshape(PLANES, -1)
    block = Series(np.ascontiguousarray(planes[:8].T).view("<i8").ravel(), planes[8])
    stretch, stated = slice(first, first + planes.shape[1]), block.stated
    np.copyto(series.values[stretch], block.values, where=stated)
    np.copyto(series.flags[stretch], block.flags, where=stated)
