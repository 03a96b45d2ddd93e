from decimal import Decimal
from random import Random

import pytest

from dppa.settlement.further_lines import power_factor, reactive_percent


@pytest.mark.parametrize(
    ("hundredths", "percent"),
    [(100, "0"), (90, "0"), (89, "1.12"), (85, "5.88"), (64, "40.63"), (60, "50"), (59, "52.54"), (30, "52.54")],
)
def test_the_surcharge_at_its_edges(hundredths, percent):
    assert reactive_percent(hundredths) == Decimal(percent)


def test_the_power_factor_is_the_nearest_hundredth():
    random = Random(1)
    for active, reactive in [
        (1, 0),
        (4, 3),
        *((random.randint(1, 10**12), random.randint(0, 10**12)) for _ in range(500)),
    ]:
        exact = 100 * active / Decimal(active**2 + reactive**2).sqrt()
        assert abs(power_factor(active, reactive) - exact) <= Decimal("0.5")
