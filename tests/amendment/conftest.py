from datetime import datetime

import pytest
import time_machine

from dppa.clock import aware
from tests.registration.world import World
from tests.statutory.wires import Wired


@pytest.fixture
def on():
    """`on("2026-06-26")` makes it the first hour of that day, when it is still the day before in UTC."""
    with time_machine.travel(aware(datetime(2026, 7, 1, 9))) as traveller:
        yield lambda day: traveller.move_to(aware(datetime.fromisoformat(f"{day} 00:30")))


@pytest.fixture
def world(db, on):
    return World(is_amended=True)


@pytest.fixture
def wired(world, api, dppa, tmp_path):
    return Wired(api, dppa, tmp_path)
