"""The wholesale market's bids, calculations and statements, from users' tables."""

# For use outside this package, by module.
PUBLIC = {
    "bid_sets": "Priced add_bid_set publish_prices",
    "calculations": "CALCULATIONS Calculation",
    "examples": "BIDS MONTH Table example_tables",
    "forms": "BidsForm form_of",
    "result": "Result",
}
