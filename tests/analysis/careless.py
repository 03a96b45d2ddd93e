"""One uneven day, and a biller that can be told to make each known mistake. It shares nothing with the engine."""

from fractions import Fraction
from random import Random

from tests.cases import CONTRACT_HEADINGS, readings, stamps
from tests.reference import down, nearest

_random = Random(6)
LOAD = [_random.randint(100, 500) for _ in range(48)]
OUTPUT = [_random.randint(0, 2500) for _ in range(48)]
FMP = [_random.randint(600, 1700) for _ in range(48)]
K, SHARE, PRICE, FIXED = Fraction("1.02"), Fraction(1, 4), Fraction("1234.75"), 250
KPP = {22: Fraction("1.25"), 110: Fraction("1.1")}
RETAIL = {22: (1833, 1190, 3398), 110: (1811, 1146, 3266)}  # normal, off-peak, peak
OLD_HOURS = ({*range(19, 23), *range(34, 40)}, {*range(8), *range(44, 48)})  # peak, off-peak
NEW_HOURS = (set(range(35, 45)), set(range(12)))
TABLES = {
    "readings": readings(G1=OUTPUT, G2=2000, L1=LOAD, L2=700),
    "prices": "\n".join(["start,fmp,k", *(f"{at},{fmp},1.02" for at, fmp in zip(stamps(), FMP, strict=True))]),
    "rates": "name,value\nkpp_mv,1.25\nkpp_hv,1.1",
    "contracts": CONTRACT_HEADINGS + f"F1,SUN,MILL,25,1234.75,{FIXED},,\nF2,WIND,KILN,50,1777,delivered,,",
}


def matched(*, k=K, kv=22, load=LOAD, share=SHARE, cap=None):
    return [min(used, down(made * share / k / KPP[kv]), cap or used) for used, made in zip(load, OUTPUT, strict=True)]


def bill(*, fee_factor=1, hours=OLD_HOURS, price_k=K, spot=FMP, dearer=1, **mistakes):
    kv, load, energy = mistakes.get("kv", 22), mistakes.get("load", LOAD), matched(**mistakes)
    bands = [2 if n in hours[0] else 1 if n in hours[1] else 0 for n in range(48)]
    rest = [sum(load[n] - energy[n] for n in range(48) if bands[n] == band) for band in range(3)]
    figures = {
        "c_dn": nearest(sum(q * fmp * price_k * KPP[kv] for q, fmp in zip(energy, spot, strict=True))),
        "c_dppa": nearest(sum(energy) * Fraction("360.14") * fee_factor),
        "c_cl": nearest(sum(energy) * Fraction("163.2") * fee_factor),
        "c_bl": sum(nearest(q * price * dearer) for q, price in zip(rest, RETAIL[kv], strict=True)),
    }
    return {**figures, "subtotal": sum(figures.values())}


def difference(quantities=(FIXED,) * 48, price=PRICE, spot=FMP):
    return nearest(sum((price - fmp) * q for q, fmp in zip(quantities, spot, strict=True)))


def at_retail():
    return bill(share=0)["subtotal"]
