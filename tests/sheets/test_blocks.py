"""The reader's fast path gives exactly what the csv module's path gives: values, notes, warnings and refusals."""

from random import Random

import pytest

from dppa.language.messages import InputError
from dppa.sheets import delimited
from dppa.sheets.meters.readings import read_meter_files
from dppa.sheets.options import Options, Report
from dppa.sheets.sources import SourceFile
from tests.cases import SHARED, needs_shared, stamps

ODD_CELLS = ["", " ", "n/a", "#DIV/0!", "-", "-0", "007", "1.", ".5", "1.2.3", "1,234", "1.234", "0.123", "12,5", "1e3"]
ODD_CELLS += [
    "+4",
    " 5 ",
    "1 234",
    "(7)",
    "5-",
    "9" * 15,
    "9" * 16,
    "0.0000000001234",
    "x",
    "Tổng",
    '"8"',
    '"8',
    "x" * 70,
]


@pytest.fixture
def both_ways(monkeypatch):
    split, plain_blocks = delimited.split_block, []

    def counted(*arguments):
        plain_blocks.append(columns := split(*arguments))
        return columns

    def outcome(file, fewest):
        monkeypatch.setattr(delimited, "FEWEST_FOR_BLOCKS", fewest)
        report = Report()
        try:
            found = read_meter_files([file], Options(), report)
        except InputError as error:
            return str(error)
        series = [
            (m, month, s.values.tolist(), s.flags.tolist())
            for kind in (found.active, found.reactive)
            for m in kind
            for month, s in kind[m].items()
        ]
        return series, [*map(str, report.notes + report.warnings)], {m: str(place) for m, place in found.places.items()}

    monkeypatch.setattr(delimited, "split_block", counted)
    monkeypatch.setattr(delimited, "FIRST_BLOCK_BYTES", 30)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 700)
    yield lambda file: (outcome(file, 0), outcome(file, 10**9))
    assert any(plain_blocks), "The fast path was never taken."


def random_file(seed):
    random = Random(seed)
    separator, mark = random.choice([",.", ";,", "\t.", "|,", ";."])
    places, most = random.choice([0, 1, 3, 3, 6]), random.choice([9, 999, 99_999])
    rows = [
        [meter, at, *(f"{random.uniform(-most / 50, most):.{places}f}".replace(".", mark) for _ in range(2))]
        for meter in random.choice([("A1", "A2"), ("0012", "0034"), ("Công tơ 1",)])
        for at in stamps(48)
    ]
    for _ in range(random.choice([0, 0, 1, 2])):
        random.choice(rows)[random.choice([0, 1, 2, 2, 2, 3])] = random.choice(ODD_CELLS)
    heading = [
        "meter",
        random.choice(["start", "time"]),
        *random.choice([("kwh", "kvarh"), ("MW", "no"), ("value", "stt")]),
    ]
    for extra in random.sample(
        [[], heading, ["Total", "", "5"], rows[3], ["a", "b", "c", "d", "e"]], random.choice([0, 0, 1])
    ):
        rows.insert(random.randrange(len(rows)), extra)
    ending = random.choice(["\n", "\r\n"])
    text = ending.join(
        map(separator.join, [*[["Title"]] * random.randint(0, 1), heading, *rows])
    ) + ending * random.randint(0, 2)
    return SourceFile("a.csv", text.encode(random.choice(["utf-8", "utf-8-sig"])))


@pytest.mark.slow
def test_random_files_read_the_same_both_ways(both_ways):
    outcomes = [both_ways(random_file(seed)) for seed in range(200)]
    assert [seed for seed, (fast, slow) in enumerate(outcomes) if fast != slow] == []
    assert 50 < sum(isinstance(slow, str) for _, slow in outcomes) < 150  # Both readings and refusals are compared.


@needs_shared
def test_the_reference_files_read_the_same_both_ways(both_ways):
    for path in sorted((SHARED / "files").rglob("*.csv")):
        fast, slow = both_ways(SourceFile(path.name, path))
        assert fast == slow, path.name
