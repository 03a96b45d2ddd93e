from billing.management.market import MarketCommand
from billing.wholesale.calculations import CALCULATIONS


class Command(MarketCommand):
    calculation = CALCULATIONS["market-prices"]
    reader_options = (*MarketCommand.reader_options, "stamps")
