"""The first promise: a program written against a release keeps working."""

from functools import cache

import pytest

from tests.cases import RELEASES
from tools.releases.interface import PARTS
from tools.releases.offers import Offer, breaks, read_offers
from tools.releases.python_names import parameters_of, python_offers


@cache
def current(part):
    return PARTS[part]()


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_nothing_released_is_gone_or_needs_more(release, part):
    released = read_offers(release / f"{part}.jsonl")
    # A name may have moved, so it is looked for where it was rather than where it is defined.
    now = python_offers(released) if part == "python" else current(part)
    assert released
    found = list(breaks(released, now))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("later", "found"),
    [
        (lambda month, site=None, *, rules: 0, []),
        (lambda month, site=None, user=None, *, rules="a", rounding="b": 0, []),
        (lambda month, site, *, rules: 0, ["f now needs site"]),
        (lambda month, site=None, *, rules, rounding: 0, ["f now needs rounding"]),
        (lambda month, *, site=None, rules: 0, ["f no longer has site at 1"]),
        (lambda month, user=None, site=None, *, rules: 0, ["f no longer has site at 1"]),
        (lambda month, site=None, *, laws="a": 0, ["f no longer has rules="]),
    ],
)
def test_which_changes_of_parameters_are_breaks(later, found):
    released = parameters_of(lambda month, site=None, *, rules: 0)
    assert list(breaks({"f": released}, {"f": parameters_of(later)})) == found


def test_a_name_that_cannot_be_found_is_gone():
    released = dict.fromkeys(["billing.runs:no_such", "billing.no_such:", "billing.models:Draft.no_such"], Offer())
    assert list(breaks(released, python_offers(released))) == [f"{name} is gone" for name in released]
