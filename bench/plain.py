"""The baseline: the same bills and statements by a plain loop in Decimal, for the benchmark's one-contract sites."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

from dppa.settlement.inputs import MonthInputs
from dppa.settlement.parties import QuantityRule
from dppa.settlement.rates import RETAIL_RATES, Band, RateName
from dppa.settlement.site_rates import site_rates

WH, ZERO = Decimal("0.001"), Decimal(0)


def dong(amount: Decimal) -> int:
    return int(amount.quantize(Decimal(1), ROUND_HALF_UP))


def plain_totals(inputs: MonthInputs) -> dict[str, int]:
    """By site, plant or contract."""
    terms, totals = inputs.terms, {}
    fmp, cfmp = ([Decimal(v).scaleb(-8) for v in s.values.tolist()] for s in (inputs.prices.fmp, inputs.prices.cfmp))
    losses = [Decimal(value).scaleb(-6) for value in inputs.prices.k.values.tolist()]

    def kwh(meter: str) -> list[Decimal]:
        return [Decimal(wh) * WH for wh in inputs.readings[meter].values.tolist()]

    outputs = {plant.code: [max(value, ZERO) for value in kwh(plant.meters[0])] for plant in terms.plants}
    for code, output in outputs.items():
        totals[code] = dong(sum((energy * price for energy, price in zip(output, fmp, strict=True)), ZERO))
    sites, tariffs = {site.code: site for site in terms.sites}, {}
    for contract in terms.contracts:
        site, [period] = sites[contract.site], contract.periods
        if site.voltage_kv not in tariffs:
            found = site_rates(site, inputs.month, terms.rates, terms.hours)
            bands = [next(band for band in Band if found.bands[band][n]) for n in range(inputs.month.intervals)]
            values = {name: line.pieces()[0][0].value for name, line in found.timelines.items()}
            tariffs[site.voltage_kv] = values, found.losses.pieces()[0][0].value, bands
        rates, kpp, bands = tariffs[site.voltage_kv]
        share, agreed, rule = period.share_percent / 100, period.price or ZERO, period.quantity
        market = service = offset = difference = ZERO
        retail = dict.fromkeys(Band, ZERO)
        for load, made, k, spot, buyers, band in zip(
            kwh(site.meters[0]), outputs[contract.plant], losses, fmp, cfmp, bands, strict=True
        ):
            delivered = (made * share / (k * kpp)).quantize(WH, ROUND_DOWN)
            matched = min(load, delivered)
            market += matched * buyers * kpp
            service += matched * rates[RateName.SERVICE]
            offset += matched * rates[RateName.OFFSET]
            retail[band] += (load - matched) * rates[RETAIL_RATES[band]]
            if rule is QuantityRule.GENERATED:
                quantity = (made * share).quantize(WH, ROUND_DOWN)
            else:
                quantity = period.fixed_kwh or (matched if rule is QuantityRule.MATCHED else delivered)
            difference += (agreed - spot) * quantity
        subtotal = sum(map(dong, (market, service, offset, *retail.values())))
        totals[site.code] = subtotal + dong(subtotal * rates[RateName.VAT_PERCENT] / 100)
        totals[contract.code] = dong(difference)
    return totals
