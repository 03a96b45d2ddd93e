"""A plain settlement, one half-hour at a time in exact fractions. It shares no arithmetic with the engine."""

import math
from collections import defaultdict
from datetime import date, datetime, timedelta
from fractions import Fraction

MISSING = -(2**63)
WH = Fraction(1, 1000)


class Held(Exception):
    pass


def nearest(value, unit=1):
    return (1 if value >= 0 else -1) * math.floor(abs(value) / unit + Fraction(1, 2)) * unit


def down(value):
    return math.floor(value / WH) * WH


def covers(days, moment):
    return (days.start or date.min) <= moment.date() < (days.end or date.max)


class Reference:
    def __init__(self, inputs, *, prices, losses_on_charges, whole_kwh):
        """`prices` are each month's, as given. Only the draft has losses on its charges, and it borrows no price."""
        self.prices = {(month.year, month.number): own for month, own in prices.items()}
        self.inputs, self.terms = inputs, inputs.terms
        self.losses_on_charges, self.whole_kwh = losses_on_charges, whole_kwh
        first = datetime(inputs.month.year, inputs.month.number, 1)
        self.moments = [first + timedelta(minutes=30 * n) for n in range(inputs.month.intervals)]
        self.plants = {plant.code: plant for plant in self.terms.plants}

    def settle(self):
        result = {"bills": {}, "plants": {}, "forwards": {}, "held": set()}
        for parties, settle in ((self.terms.plants, self.plant), (self.terms.sites, self.site)):
            for party in parties:
                try:
                    if active := [(n, at) for n, at in enumerate(self.moments) if covers(party.days, at)]:
                        settle(party, active, result)
                except Held:
                    result["held"].add(party.code)
        return result

    def value(self, series, n, places):
        if series is None or series.values[n] == MISSING:
            raise Held
        return Fraction(int(series.values[n]), 10**places)

    def meters(self, party, n):
        return [self.value(self.inputs.readings.get(meter), n, 3) for meter in party.meters]

    def energy(self, party, n):
        return sum(nearest(value) if self.whole_kwh else value for value in self.meters(party, n))

    def allocated(self, value):
        return nearest(value) if self.whole_kwh else down(value)

    def suspended(self, code, at):
        running = [s for s in self.terms.suspensions if s.start <= at < s.end]
        stops_all = [s for s in running if s.party == "market" and (s.terminated or self.losses_on_charges)]
        return bool(stops_all) or any(s.party == code for s in running)

    def price(self, name, at, places):
        while any(s.party == "market" and s.start <= at < s.end for s in self.terms.suspensions):
            at -= timedelta(days=7)
        n = (at.day - 1) * 48 + at.hour * 2 + at.minute // 30
        return self.value(getattr(self.prices[at.year, at.month], name), n, places)

    def rate(self, name, site, at):
        rates = [rate for rate in self.terms.rates if rate.name == name and covers(rate.days, at)]
        chosen = [r for r in rates if r.site == site.code] or [r for r in rates if r.site is None]
        if not chosen:
            raise Held
        return Fraction(chosen[-1].value)

    def band(self, site, at):
        hour = at.hour + Fraction(at.minute, 60)
        if at.date() >= (site.new_hours_from or date(2026, 11, 1)):
            peak, offpeak = 17.5 <= hour < 22.5, hour < 6
        else:
            peak, offpeak = 9.5 <= hour < 11.5 or 17 <= hour < 20, hour >= 22 or hour < 4
        return "offpeak" if offpeak else "peak" if peak and at.isoweekday() != 7 else "normal"

    def plant(self, plant, active, result):
        sold = revenue = 0
        for n, at in active:
            output = max(0, self.energy(plant, n))
            if not self.suspended(plant.code, at):
                sold += output
                revenue += output * self.price("fmp", at, 8)
        result["plants"][plant.code] = (sold, nearest(revenue))

    def live(self, site, at):
        for contract in sorted(self.terms.contracts, key=lambda contract: contract.code):
            plant = self.plants[contract.plant]
            trading = not self.suspended(site.code, at) and not self.suspended(plant.code, at)
            if contract.site == site.code and trading and covers(plant.days, at):
                yield from ((contract.code, plant, p) for p in contract.periods if covers(p.days, at))

    def site(self, site, active, result):
        lines, forwards = defaultdict(Fraction), defaultdict(list)
        consumed = matched_in_all = 0
        for n, at in active:
            if min(self.meters(site, n)) < 0:
                raise Held
            load, matched = self.energy(site, n), 0
            if live := list(self.live(site, at)):
                matched = self.market(site, n, at, load, live, lines, forwards)
            price = self.rate(f"retail_{self.band(site, at)}", site, at)
            lines["c_bl", self.band(site, at), price] += (load - matched) * price
            consumed, matched_in_all = consumed + load, matched_in_all + matched
        amounts = [
            sum(nearest(amount) for key, amount in lines.items() if key[0] == component)
            for component in ("c_dn", "c_dppa", "c_cl", "c_bl")
        ]
        vat = nearest(sum(amounts) * self.rate("vat_percent", site, active[-1][1]) / 100)
        result["bills"][site.code] = (consumed, matched_in_all, *amounts, vat)
        for code, intervals in forwards.items():
            if None in intervals:
                result["held"].add(code)
            else:
                result["forwards"][code] = (sum(q for q, _ in intervals), nearest(sum(q * gap for q, gap in intervals)))

    def market(self, site, n, at, load, live, lines, forwards):
        fmp, k, cfmp = self.price("fmp", at, 8), self.price("k", at, 6), self.price("cfmp", at, 8)
        kpp = self.rate("kpp_hv" if site.voltage_kv >= 110 else "kpp_mv", site, at)
        shares = [max(0, self.energy(plant, n)) * Fraction(period.share_percent) / 100 for _, plant, period in live]
        delivered = [self.allocated(share / (k * kpp)) for share in shares]
        total = sum(delivered)
        matched = min(load, total)
        lines["c_dn", kpp] += matched * cfmp * kpp
        for component, name in (("c_dppa", "service"), ("c_cl", "offset")):
            rate = self.rate(name, site, at) * (kpp if self.losses_on_charges else 1)
            lines[component, rate] += matched * rate
        for index, (code, _, period) in enumerate(live):
            cuts = [down(matched * sum(delivered[:end]) / total) if total else 0 for end in (index, index + 1)]
            try:
                if period.quantity == "schedule":
                    quantity = self.value(self.inputs.scheduled_wh.get(code), n, 3)
                else:
                    quantity = {
                        "fixed": Fraction(period.fixed_kwh or 0),
                        "generated": self.allocated(shares[index]),
                        "delivered": delivered[index],
                        "matched": cuts[1] - cuts[0],
                    }[period.quantity]
                scheduled = period.price is None
                price = (
                    self.value(self.inputs.scheduled_prices.get(code), n, 8) if scheduled else Fraction(period.price)
                )
                forwards[code].append((quantity, price - fmp))
            except Held:
                forwards[code].append(None)
        return matched
