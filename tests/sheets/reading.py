import numpy as np

from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.meters.readings import read_meter_files
from dppa.sheets.options import Options, Report
from dppa.sheets.sources import SourceFile


def read(content, name="file.csv", limits=COMMAND_LIMITS, report=None, **options):
    """Wh by meter and start."""
    file = SourceFile(name, content.encode() if isinstance(content, str) else content)
    readings = read_meter_files([file], Options(**options), report or Report(), limits)
    return {
        (meter, f"{month.start_of(index):%Y-%m-%d %H:%M}"): int(series.values[index])
        for meter, monthly in readings.active.items()
        for month, series in monthly.items()
        for index in np.flatnonzero(series.present)
    }
