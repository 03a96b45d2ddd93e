"""The daily and monthly statements of appendices 3 and 4. Each interval's amount is rounded, and the rest are sums."""

from billing.wholesale.buyer_statements import buyer_charges, buyer_workbooks
from billing.wholesale.plant_statements import plant_workbooks
from billing.wholesale.result import Result
from billing.wholesale.settling import settle_market
from billing.wholesale.statement_forms import (  # noqa: F401 (most were released from this module)
    ALLOCATED,
    AMOUNT,
    BID_PRICE,
    CAPACITY,
    DAY,
    DIFFERENCE,
    DIRECT,
    ENERGY,
    ENERGY_PARTS,
    PAID_PRICE,
    PLACES,
    SUMMARY,
    TIME,
    TOTAL,
    Form,
    Row,
    Workbooks,
    paid,
)
from dppa.sheets.small_tables import Folder
from dppa.sheets.text import fold
from dppa.sheets.writing import Tab
from dppa.wholesale.market import Market


def market_statements(folder: Folder, market: Market) -> Result:
    settled = settle_market(folder, market)
    rows: list[Row] = []
    workbooks: list[tuple[str, list[Tab]]] = []
    for number, (plant, intervals) in enumerate(sorted(settled.plants.items()), 1):
        rows.append(("plant", plant, paid(intervals, *ENERGY_PARTS, "capacity", "reserve")))
        workbooks += plant_workbooks(_file_name("plant", number, plant), plant, settled)
    for number, (buyer, charges) in enumerate(sorted(buyer_charges(settled).items()), 1):
        rows.append(("buyer", buyer, sum(charges.values())))
        workbooks += buyer_workbooks(_file_name("buyer", number, buyer), buyer, charges, settled)
    return Result(("kind", "party", "total"), rows, workbooks)


def _file_name(kind: str, number: int, code: str) -> str:
    """The number tells apart codes that differ only in what a file's name cannot hold."""
    return f"{kind}{number}-{fold(code).replace(' ', '_')}"
