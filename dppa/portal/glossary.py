"""Every symbol that a page shows, and what it means."""

from dppa.language.messages import Message, msg

SYMBOLS: dict[str, Message] = {
    "Q_KH": msg("The energy that the site consumed in a half-hour."),
    "Q_mq": msg("The plant's metered output in a half-hour."),
    "δ": msg("The share of the plant's output that is allocated to the site."),
    "Q_m": msg("Delivered energy: the site's share of the output, after transmission and distribution losses."),
    "Q_KHhc": msg(
        "Matched energy: the lesser of consumed and delivered energy. Nothing carries over between half-hours."
    ),
    "k": msg("The transmission loss factor, which the operator publishes for each half-hour."),
    "K_PP": msg("The distribution loss factor, by year and voltage class."),
    "SMP": msg("The market's energy price in a half-hour."),
    "CAN": msg("The market's capacity price in a half-hour."),
    "FMP": msg("The full spot price that a plant earns: SMP + CAN."),
    "CFMP": msg("The spot price that a buyer pays: k × FMP."),
    "C_DPPAđv": msg("The rate for power system services, per kWh of matched energy."),
    "P_CL": msg("The difference offset rate, per kWh of matched energy."),
    "P_BL": msg("The retail price, by voltage class and time band."),
    "C_DN": msg("The amount for matched energy at the market price: Q_KHhc × CFMP × K_PP."),
    "C_DPPA": msg("The amount for power system services on matched energy."),
    "C_CL": msg("The amount for the difference offset on matched energy."),
    "C_BL": msg("The amount for the rest of the consumption, at retail prices."),
    "C_KH": msg("The customer's bill before VAT: C_DN + C_DPPA + C_CL + C_BL."),
    "Pc": msg("The price that the forward contract commits to."),
    "Qc": msg("The quantity that the forward contract commits to in a half-hour."),
    "R_c": msg(
        "The forward difference: (Pc − FMP) × Qc. The customer pays a positive one, and receives a negative one."
    ),
    "R_g": msg("The plant's spot revenue: Q_mq × FMP."),
    "cos φ": msg("The month's power factor, which sets the charge for reactive power."),
}
TERMS: dict[Message, Message] = {
    msg("All-in cost"): msg("The bill and the forward differences together, before VAT, for each kWh consumed."),
    msg("Saving against retail"): msg(
        "The same consumption at retail prices, less the all-in cost. Both are before VAT."
    ),
    msg("Renewable share"): msg("Matched energy as a part of consumption, half-hour by half-hour."),
    msg("Break-even contract price"): msg(
        "The highest flat contract price at which a site pays no more than it would without that contract."
    ),
    msg("Draft"): msg("A calculation that has not been issued, and may still change."),
    msg("Held"): msg("Not calculated, because a reading, a price or a rate is missing."),
    msg("Adjustment"): msg("A later document that corrects an issued one by the difference alone."),
}
