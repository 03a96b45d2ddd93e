"""The standard case's MILL and SUN, on one Wednesday of 2026."""

from tests.cases import CONTRACT_HEADINGS, prices, readings

DAY, WEEK_BEFORE = "2026-08-05", "2026-07-29"
MONTH = ("--month", "2026-08")
RATES = "name,value\nkpp_mv,1.25\nservice,300\noffset,100"
TABLES = {
    "plants": f"code,name,technology,capacity_mw,meters,from,to\nSUN,Sun plant,solar,30,G1,{WEEK_BEFORE},{DAY}",
    "sites": "code,name,distributor,purpose,voltage_kv,meters,from,to\n"
    f"MILL,Mill,EVNSPC,manufacturing,22,L1,{DAY},{DAY}",
    "contracts": CONTRACT_HEADINGS + "F1,SUN,MILL,25,1200,matched,,",
    "prices": prices(fmp=1000, start="2026-08-01", count=5 * 48)
    + prices(fmp=800, start=WEEK_BEFORE).removeprefix("start,fmp,k"),
    "readings": readings("2026-08-01", G1=[1000] * 5 * 48, L1=[None] * 4 * 48 + [300] * 48),
    "rates": RATES,
}
HALTED = f"party,from,to,terminated\nmarket,{DAY},{DAY},no"


def c_dn(price):
    """9,600 kWh are matched, and K_PP is 1.25."""
    return 12_000 * price
