import pytest


@pytest.fixture
def run(dppa, tmp_path):
    def command(name, *options, **tables):
        (tmp_path / "in").mkdir(exist_ok=True)
        for table, text in tables.items():
            (tmp_path / "in" / f"{table}.csv").write_text(text)
        return dppa(name, tmp_path / "in", *options)

    return command
