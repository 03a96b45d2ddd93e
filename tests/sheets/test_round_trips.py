from random import Random

import pytest

from dppa.language.messages import LANGUAGES, InputError
from tests.cases import seeds
from tests.sheets.habits import Export
from tests.sheets.reading import read


@pytest.mark.parametrize("seed", seeds(range(300), quick=40))
def test_a_series_comes_back_unchanged(seed):
    export = Export(seed)
    name, content = export.file()
    assert read(content, name) == export.expected


def damaged(content, random):
    at = random.randrange(len(content))
    junk = random.choice([b'"', b"\0", b"\n", b";", b",", b"9" * 40, b"e99", b"-", b"\xff\xfe", random.randbytes(20)])
    return random.choice(
        [
            content[:at],
            content[at:],
            content[:at] + junk + content[at:],
            content[:at] + junk + content[at + len(junk) :],
            content[:at] + content[at + random.randint(1, 200) :],
            bytes(random.randrange(256) if random.random() < 0.01 else byte for byte in content),
        ]
    )


@pytest.mark.parametrize("seed", seeds(range(1000, 1100), quick=15))
def test_a_damaged_file_is_read_or_clearly_refused(seed):
    """Damage can leave a good file, such as a shorter one. What it never gives is any other exception."""
    random, export = Random(seed), Export(seed)
    name, content = export.file()
    for _ in range(4):
        try:
            values = read(damaged(content, random), name)
        except InputError as error:
            for language in LANGUAGES:
                assert all(line.startswith(name) and line.endswith(".") for line in error.lines(language)[:20])
        else:
            # Zips, and so xlsx files, carry checksums: damage to their values cannot pass.
            assert not name.endswith(("zip", "xlsx")) or values == export.expected
