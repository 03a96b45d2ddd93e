from billing.management.market import MarketCommand
from billing.wholesale.calculations import CALCULATIONS


class Command(MarketCommand):
    calculation = CALCULATIONS["capacity-price"]
