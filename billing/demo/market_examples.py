"""Released names, which now live in `billing.wholesale.examples`."""

from billing.wholesale.examples import BIDS, MONTH, Table, example_tables

__all__ = ["BIDS", "MONTH", "Table", "example_tables"]
