"""How large an input may be. Each limit is well above a national month's needs."""

from dataclasses import dataclass

MEGABYTE = 1024 * 1024


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 1024 * MEGABYTE
    unzipped_bytes: int = 2048 * MEGABYTE
    files: int = 20_000
    rows: int = 20_000_000
    columns: int = 400
    cells: int = 100_000_000
    span_days: int = 1100
    meter_months: int = 50_000
    meter_months_used: int = 0  # by earlier files of the same import


COMMAND_LIMITS = Limits()
UPLOAD_LIMITS = Limits(
    file_bytes=100 * MEGABYTE,
    unzipped_bytes=300 * MEGABYTE,
    rows=3_000_000,
    cells=20_000_000,
    meter_months=10_000,
)
# A calculation on a page is done while the user waits, and most of its tables are read row by row.
CALCULATION_LIMITS = Limits(file_bytes=10 * MEGABYTE, unzipped_bytes=100 * MEGABYTE, rows=200_000, cells=2_000_000)
