"""A column for each day or for each moment."""

from dppa.sheets.grid import Grid
from dppa.sheets.limits import Limits
from dppa.sheets.meters.layout import METER_HEADINGS
from dppa.sheets.turning import turned


def with_days_down(grid: Grid, limits: Limits) -> Grid:
    """The grid itself, where it has another layout. Rows keep the numbers that the user sees."""
    return turned(grid, METER_HEADINGS, "meter", limits) or grid
