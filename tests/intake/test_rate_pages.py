import pytest

from dppa.versions.ledger import latest_version
from tests.cases import MILL_TOTAL

pytestmark = pytest.mark.usefixtures("loaded")
RATE = {"name": "service", "value": "400", "first": "2025-07-01", "last": "2025-07-31", "document": "Letter 1"}


@pytest.fixture(autouse=True)
def one_user(settings):
    """The second user is tested in tests/amendment."""
    settings.DPPA_SECOND_USER = False


def enter(client, **changes):
    return client.post("/data/rates/new/", RATE | changes, follow=True)


def test_the_page_gives_each_source_and_what_is_lacking(member):
    client = member("MILL")
    for words in ("360.14", "EVN 2930 · Read in the official text · Provisional", "Unverified: secondary sources"):
        assert words in client.get("/data/rates/2025-07/").text
    assert [str(label) for label, *_ in client.get("/data/rates/2026-02/").context["lacking"]] == [
        "System service rate",
        "Difference offset rate P_CL",
    ]


def test_a_correction_wins_until_it_is_withdrawn(member, mill_bill):
    operator = member("NSMO")
    assert "<s>360.14</s>" in enter(operator).text
    assert mill_bill()["c_dppa"] == 9600 * 400
    assert "Nothing changed" in enter(operator).text
    operator.post("/data/imports/2/", {"reason": "mistyped"})
    assert mill_bill()["total"] == MILL_TOTAL


def test_a_tariff_is_corrected_for_one_class_alone(member, mill_bill):
    enter(member("NSMO"), name="retail_peak", value="1", site_class="manufacturing-110")
    assert mill_bill()["total"] == MILL_TOTAL


def test_a_distributor_enters_rates_for_its_own_sites_alone(member, preview, mill_bill):
    for site in ("", "KILN"):
        enter(member("EVNSPC"), site=site)
        preview("EVNSPC", f"name,value,site\nservice,1,{site}", "rates").confirm()
    assert latest_version() == 1
    enter(member("EVNSPC"), site="MILL", value="123.456")
    assert mill_bill()["lines"][1]["rate"] == "123.456"
    assert "123.456" in member("MILL").get("/data/rates/2025-07/").text
    assert "123.456" not in member("KILN").get("/data/rates/2025-07/").text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"value": "1,811"}, "without a thousands separator"),
        ({"value": "many"}, "Enter a number"),
        ({"name": "kpp_hv", "value": "3"}, "kpp_hv cannot be 3"),
        ({"last": "2025-06-30"}, "before the first"),
        ({"last": "9999-12-31"}, "2000 to 2099"),
    ],
)
def test_a_faulty_entry_is_explained(member, changes, words):
    assert words in enter(member("NSMO"), **changes).text
    assert latest_version() == 1


def test_a_vietnamese_user_types_day_first_and_a_decimal_comma(member, mill_bill):
    operator = member("NSMO")
    operator.post("/language/", {"language": "vi"})
    enter(operator, value="400,5", first="01/07/2025", last="02/07/2025")
    assert mill_bill()["c_dppa"] == 3_844_800
