"""A case's readings, prices, schedules and registers, less those that would overlay an upload or an entry."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from contracts.loading.reach import Reach
from dppa.language.messages import Message, msg, some
from dppa.market.models import PriceBlock
from dppa.metering.models import MonthlyRegister, ReadingBlock
from dppa.settlement.exact import Integers
from dppa.settlement.periods import Month, Span
from dppa.settlement.series import Quality, Series
from dppa.sheets.registers import MonthRegister
from dppa.versions.models import Version
from dppa.versions.pending import Pending

_FROM_A_CASE = {"version__kind": Version.Kind.CASE}


def without_the_portals(pending: Sequence[Pending], version: int, reach: Reach) -> list[Pending]:
    """A real reading still replaces an estimate, and an official price a provisional one."""

    @cache
    def has_uploads(model: Any, month: Month) -> bool:
        return bool(model.objects.as_of(version).filter(month=month.first_day).exclude(**_FROM_A_CASE).exists())

    kept = []
    for item in pending:
        if not (has_uploads(item.model, item.month) and item.change):
            kept.append(item)
            continue
        imports = _standing_imports(item, version)
        overruled = item.incoming.differs_from(item.current) & (imports > 0)
        if overruled.any() and (item.model is not PriceBlock or item.channel in ("fmp", "k")):
            parts = [(span, "values") for span in item.month.spans(overruled)]
            portal = msg("import {number}", number=some(np.unique(imports[overruled]).tolist()))
            reach.contradict(_subject(item), parts, portal, None)
        kept.append(replace(item, incoming=item.incoming.only(~overruled)))
    return kept


def without_the_portals_registers(
    registers: Sequence[MonthRegister], version: int, reach: Reach
) -> list[MonthRegister]:
    """Of those that differ from what is stored."""
    months = {register.month.first_day for register in registers}
    stored = MonthlyRegister.objects.as_of(version).filter(month__in=months)
    latest = {
        (meter, month): (number, kind)
        for meter, month, number, kind in stored.values_list("meter__code", "month", "version", "version__kind")
    }
    kept = []
    for register in registers:
        number, kind = latest.get((register.meter, register.month.first_day), (0, Version.Kind.CASE))
        if kind == Version.Kind.CASE:
            kept.append(register)
        else:
            subject = msg("The register of meter {code}", code=register.meter)
            parts = [(Span.of(register.month.days), "values")]
            reach.contradict(subject, parts, msg("import {number}", number=number), None)
    return kept


def _standing_imports(item: Pending, version: int) -> Integers:
    """For each half-hour, the upload whose value must stand, or 0."""
    model: Any = item.model
    channel = "fmp" if model is PriceBlock else item.channel  # A half-hour's prices stand or fall together.
    blocks = model.objects.as_of(version).filter(month=item.month.first_day, channel=channel, **item.owner)
    imports = np.zeros(item.month.intervals, dtype=np.int64)
    for block in blocks.select_related("version"):
        series: Series = block.series
        gives_way = series.flagged(Quality.ESTIMATED)
        if not item.incoming.flagged(Quality.PROVISIONAL).any():
            gives_way |= series.flagged(Quality.PROVISIONAL)
        imports[series.stated] = 0 if block.version.kind == Version.Kind.CASE else block.version_id
        imports[gives_way] = 0
    return imports


def _subject(item: Pending) -> Message:
    if item.model is ReadingBlock:
        return msg("Meter {code}", code=item.subject)
    if item.model is PriceBlock:
        return msg("Spot prices")
    return msg("Contract {code}", code=item.subject)
