"""The wholesale market's arithmetic, after Circular 45/2018 as amended by 24/2019. Exact, and free of Django."""

# For use outside this package, by module.
PUBLIC = {
    "bids": "Band Bid LEAST_STORAGE_DAYS PRICE_STEP Unit bid_in_force biddable closing_time faults",
    "buyers": "Purchase allocated_ratio from_allocated_plants from_direct_plant",
    "capacity": "Candidate best_new_entrant capacity_prices shortfall",
    "caps": "WEEK_DAYS fuel_price highest_market_cap hydro_cap load_factor special_hydro_cap thermal_cap",
    "dispatch": "Order Path energy_kwh highest_mw instructed_path",
    "market": "Market ZERO",
    "plants": "Clearing Payments Quantities Running constrained_price netted over_cap quantities_of settle_plant",
    "pricing": "Bands Inputs Interval System price_intervals",
    "quantities": "LEAST_RATIO cut_to excused_by_failure limited moved run_of_river spread whole_parts yearly",
    "schedule": "KW_PER_MW MW_PLACES PUBLISHED_PLACES Prices Schedule",
}
