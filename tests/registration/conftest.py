import pytest

from tests.cases import prices, readings
from tests.registration.world import World


@pytest.fixture
def world(db):
    return World()


@pytest.fixture
def july(dppa, tmp_path):
    """Uploads a level for each meter, for all of July, and runs the month. With k = 1 and K_PP = 1.25."""

    def run(**levels):
        files = {"prices": prices(count=1488), "rates": "name,value\nkpp_mv,1.25"}
        if levels:
            files["readings"] = readings(**{meter: [level] * 1488 for meter, level in levels.items()})
        for kind, text in files.items():
            (tmp_path / f"{kind}.csv").write_text(text)
            outcome = dppa("upload", tmp_path / f"{kind}.csv", "--kind", kind)
            assert outcome.status == 0, outcome.err
        return dppa("run", "--month", "2025-07", "--json").json

    return run
