"""The import that each number of a half-hour came from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from billing.analysis.formulas import Given
from billing.models import Run
from contracts.models import ForwardContract, ScheduleBlock
from dppa.accounts.models import Organisation
from dppa.market.models import EnteredRate, PriceBlock
from dppa.metering.models import ReadingBlock
from dppa.settlement.periods import Month
from dppa.settlement.series import Quality
from dppa.versions.models import Version, VersionedQuerySet


@dataclass(frozen=True)
class Origin:
    version: Version
    own: bool  # The import's own page may name other parties, so only its organisation opens it.
    meter: str = ""
    estimated: bool = False
    provisional: bool = False


def origins_of(given: Given, run: Run, index: int, organisation: Organisation) -> Iterator[Origin]:
    """Nothing for a published rate or a contract's own term."""

    month = run.billing_month
    if given.lent_by:
        month = Month.of(given.lent_by)
        index = month.between(given.lent_by, None).start

    def is_own(version: Version) -> bool:
        return Version.objects.visible_to(organisation).filter(pk=version.pk).exists()

    def latest(blocks: "VersionedQuerySet[Any]", meter: str = "") -> Iterator[Origin]:
        standing = blocks.filter(month=month.first_day).as_of(run.version).select_related("version__author").reverse()
        if block := next((block for block in standing if block.series.stated[index]), None):
            flags = Quality(int(block.series.flags[index]))
            yield Origin(
                block.version, is_own(block.version), meter, Quality.ESTIMATED in flags, Quality.PROVISIONAL in flags
            )

    for meter in given.meters:
        yield from latest(ReadingBlock.objects.filter(meter__code=meter, channel=ReadingBlock.ACTIVE), meter)
    if given.price_channel:
        yield from latest(PriceBlock.objects.filter(channel=given.price_channel))
    if given.schedule_channel:
        yield from latest(ScheduleBlock.objects.filter(contract__code=given.contract, channel=given.schedule_channel))
    if given.rate:
        entered = EnteredRate.objects.in_force(run.version).filter(name=given.rate.name, value=given.rate.value)
        for row in [row for row in entered if row.rate == given.rate][-1:]:
            yield Origin(row.version, is_own(row.version))


def visible_contract(given: Given, organisation: Organisation) -> ForwardContract | None:
    own = ForwardContract.objects.visible_to(organisation)
    return own.filter(code=given.contract).first() if given.contract else None
