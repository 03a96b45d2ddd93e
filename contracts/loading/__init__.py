"""Storing a case's parties and contracts, as already operating."""

# For use outside this package, by module.
PUBLIC = {
    "forwards": "store_forwards",
    "listed": "CaseRow",
    "parties": "shared_meters store_parties",
    "rates": "rate_changes",
    "reach": "Changed",
    "series": "without_the_portals without_the_portals_registers",
    "source": "Loading",
    "suspensions": "store_suspensions",
    "wires": "store_wires",
}
