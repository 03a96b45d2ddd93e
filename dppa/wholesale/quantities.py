"""Contract quantities Qc, by year, month and interval (art. 16, 27–28, 36–42, 96)."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from dppa.language.messages import InputError, msg
from dppa.wholesale.market import ZERO

LEAST_RATIO = Fraction(60, 100)


def yearly(planned: Fraction, average: Fraction, bounds: tuple[Fraction, Fraction], ratio: Fraction) -> Fraction:
    """α of the planned energy, which is first kept between a and b times the contract's long-run average."""
    if not LEAST_RATIO <= ratio <= 1:
        raise InputError(msg("The contract ratio α must be from 60% to 100%. Correct it."))
    a, b = bounds
    at_least_a = max(planned, a * average)
    return ratio * min(at_least_a, b * average)


def spread(total: Fraction, weights: Sequence[Fraction]) -> list[Fraction]:
    """Over months by planned energy, over intervals by simulated output, or over buyers by forecast load."""
    whole = sum(weights)
    return [total * weight / whole if whole else ZERO for weight in weights]


def whole_parts(parts: Sequence[Fraction]) -> list[int]:
    """Cutting the running total makes them add up."""
    return [int(through) - int(before) for before, through in pairwise(accumulate(parts, initial=ZERO))]


def limited(quantities: Sequence[Fraction], most: Sequence[Fraction], least: Fraction = ZERO) -> list[Fraction]:
    """Art. 38. Each is 0, or from `least` (Pmin's energy) to its `most`. The other intervals take up the difference."""
    total = sum(quantities, ZERO)
    fixed = {n: ZERO for n, quantity in enumerate(quantities) if not quantity}
    while len(fixed) < len(quantities):
        free = [n for n in range(len(quantities)) if n not in fixed]
        left = total - sum(fixed.values())
        shares = dict(zip(free, spread(left, [quantities[n] for n in free]), strict=True))
        over = {n: most[n] for n, share in shares.items() if share > most[n]}
        under = {n: min(least, most[n]) for n, share in shares.items() if share < min(least, most[n])}
        if not (over or under):
            fixed |= shares
            break
        # Fixing both sides at once could pin an interval that the other side's difference would free.
        excess = sum(shares[n] - over[n] for n in over)
        lack = sum(under[n] - shares[n] for n in under)
        fixed |= over if excess >= lack else under
    if sum(fixed.values()) != total:
        raise InputError(msg("The month's quantity does not fit within the intervals' limits. Adjust it."))
    return [fixed[n] for n in range(len(quantities))]


def moved(months: Sequence[Fraction], kwh: Fraction, source: int, target: int) -> list[Fraction]:
    """Art. 37: maintenance that is moved takes its quantity along. A month may be under 0 until all have moved."""
    after = list(months)
    after[source] -= kwh
    after[target] += kwh
    return after


def cut_to(quantities: Sequence[Fraction], limits: Sequence[Fraction | None]) -> list[Fraction]:
    """With no spreading: a month to its available energy (art. 37), or an excused interval to its output (art. 39)."""
    cut = []
    for quantity, limit in zip(quantities, limits, strict=True):
        if limit is None:
            cut.append(quantity)
        else:
            cut.append(min(quantity, max(limit, ZERO)))
    return cut


def excused_by_failure(intervals_since: int, minutes: int) -> bool:
    """From the first interval after hour 72. `intervals_since` is 0 in the failure's own."""
    return intervals_since * minutes >= 72 * 60


def run_of_river(ratio: Fraction, metered: Fraction, deviation: Fraction) -> Fraction:
    return ratio * (metered - max(deviation, ZERO))
