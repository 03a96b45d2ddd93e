"""Who trades: plants, sites, shares, the three contracts and suspensions."""
