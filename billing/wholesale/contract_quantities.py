"""Contract quantities from tables: a year's into months, and a month's into intervals."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from billing.wholesale.result import Result
from dppa.language.messages import InputError, msg
from dppa.settlement.exact import ENERGY_PLACES, WH_PER_KWH, kwh, rounded
from dppa.settlement.periods import Month
from dppa.sheets.bounded import QUANTITY, Range
from dppa.sheets.grid import Place
from dppa.sheets.records import Record
from dppa.sheets.small_tables import Folder, Layout, exact, exact_if_given, moment, needed
from dppa.sheets.wholesale import LONG_ENERGY
from dppa.wholesale.market import ZERO, Market
from dppa.wholesale.quantities import LEAST_RATIO, cut_to, limited, moved, spread, whole_parts, yearly

PLANTS = Layout("plants", "plant", "ratio_percent average_kwh a b agreed_kwh entrant")
PLAN = Layout("plan", "plant month planned_kwh", "adjusted_kwh available_kwh")
MOVES = Layout("moves", "plant from_month to_month kwh", may_be_absent=True)
TOTALS = Layout("totals", "contract month kwh", "least_kwh most_kwh")
PROFILE = Layout("profile", "start value", "contract")
RATIO, COEFFICIENT = Range(4, Decimal(int(100 * LEAST_RATIO)), Decimal(100)), Range(6, Decimal(0), Decimal(10))


@dataclass(frozen=True)
class Terms:
    """An agreed quantity prevails. A plant that enters in mid-year has a ratio alone."""

    is_entrant: bool
    agreed: Fraction | None = None
    ratio: Fraction = ZERO
    average: Fraction = ZERO
    bounds: tuple[Fraction, Fraction] = (ZERO, ZERO)

    def of_year(self, planned: Fraction) -> Fraction:
        if self.agreed is not None:
            return self.agreed
        return self.ratio * planned if self.is_entrant else yearly(planned, self.average, self.bounds, self.ratio)


def monthly_quantities(folder: Folder, market: Market) -> Result:
    """A `totals` table."""
    plants = folder.table(PLANTS, _terms)
    plan = folder.table(
        PLAN,
        lambda r: (
            (r.code("plant"), r.month("month")),
            (
                exact(r, "planned_kwh", LONG_ENERGY),
                exact_if_given(r, "adjusted_kwh", LONG_ENERGY),
                exact_if_given(r, "available_kwh", LONG_ENERGY),
            ),
        ),
    )
    moves = folder.table_if_given(
        MOVES, lambda r: ((r.code("plant"), r.month("from_month"), r.month("to_month")), exact(r, "kwh", LONG_ENERGY))
    )
    if len(years := {month.year for _, month in plan}) > 1:
        raise Place(PLAN.name).error(msg("it covers more than one year. Work out each year apart."))
    for plant in [key[0] for key in plan] + [key[0] for key in moves]:
        needed(plants, PLANTS, plant)
    year, rows = Month(min(years), 1).through(Month(min(years), 12)), list[tuple[object, ...]]()
    for plant, terms in plants.items():
        first = min((month for own, month in plan if own == plant and terms.is_entrant), default=year[0])
        months = first.through(year[-1])
        planned, adjusted, available = zip(*(needed(plan, PLAN, (plant, month)) for month in months), strict=True)
        total = terms.of_year(sum(planned, ZERO))
        parts = spread(total, planned)
        for (_, source, target), amount in (move for move in moves.items() if move[0][0] == plant):
            try:
                parts = moved(parts, amount, *(months.index(m) if m in months else -1 for m in (source, target)))
            except InputError as error:
                raise _at([MOVES.name, plant, source], error) from None
        parts = cut_to([part if own is None else own for part, own in zip(parts, adjusted, strict=True)], available)
        folder.report.notes.append(
            msg(
                "{plant}: the year's quantity is {kwh} kWh, and {adjusted} kWh after its months' adjustments.",
                plant=plant,
                kwh=rounded(total, ENERGY_PLACES),
                adjusted=rounded(sum(parts, ZERO), ENERGY_PLACES),
            )
        )
        rows += [(plant, str(month), amount) for month, amount in zip(months, _in_wh(parts), strict=True)]
    return Result(TOTALS.required.split(), rows)


def interval_quantities(folder: Folder, market: Market) -> Result:
    """A schedule, in whole Wh that add up to each month's total."""
    totals = folder.table(
        TOTALS,
        lambda r: (
            (r.code("contract"), r.month("month")),
            (
                exact(r, "kwh", LONG_ENERGY),
                exact_if_given(r, "least_kwh", QUANTITY),
                exact_if_given(r, "most_kwh", QUANTITY),
            ),
        ),
    )
    profiles: dict[str, dict[object, Fraction]] = defaultdict(dict)
    given = folder.table(PROFILE, lambda r: ((r.optional_text("contract"), moment(r)), exact(r, "value", QUANTITY)))
    for (contract, start), value in given.items():
        profiles[contract][start] = value
    # A DPPA schedule is by half-hour, even where the market trades by the hour.
    step = 2 if market.minutes == 60 and not any(start.minute for _, start in given) else 1
    rows = list[tuple[object, ...]]()
    for (contract, month), (total, least, most) in sorted(totals.items()):
        starts = [month.start_of(n) for n in range(0, month.intervals, step)]
        try:
            weights = [needed(profiles[contract] or profiles[""], PROFILE, start) for start in starts]
            parts = limited(spread(total, weights), [total if most is None else most] * len(starts), least or ZERO)
        except InputError as error:
            raise _at([contract, month], error) from None
        if total and not any(weights):
            problem = msg(
                "The profile of {month} is all 0, so {contract} gets none of its total.", month=month, contract=contract
            )
            folder.report.warnings.append(problem)
        rows += [(contract, start, amount) for start, amount in zip(starts, _in_wh(parts), strict=True)]
    return Result(("contract", "start", "kwh"), rows)


def _terms(record: Record) -> tuple[str, Terms]:
    plant, is_entrant = record.code("plant"), record.yes("entrant")
    if record.has("agreed_kwh"):
        return plant, Terms(is_entrant, agreed=exact(record, "agreed_kwh", LONG_ENERGY))
    ratio = exact(record, "ratio_percent", RATIO) / 100
    if is_entrant:
        return plant, Terms(is_entrant, ratio=ratio)
    average, a, b = exact(record, "average_kwh", LONG_ENERGY), *(exact(record, name, COEFFICIENT) for name in "ab")
    if a > b:
        raise record.error(msg("a is the lower coefficient, and cannot be over b. Correct them."))
    return plant, Terms(is_entrant, ratio=ratio, average=average, bounds=(a, b))


def _in_wh(parts: Sequence[Fraction]) -> list[Decimal]:
    return [kwh(wh) for wh in whole_parts([part * WH_PER_KWH for part in parts])]


def _at(place: list[object], error: InputError) -> InputError:
    return InputError(msg("{place}: {text}", place=place, text=error.problems[0]))
