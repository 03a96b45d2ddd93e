"""Storing a case's parties and contracts, as already operating."""

# For use outside this package, by module.
PUBLIC = {
    "forwards": "store_forwards",
    "parties": "shared_meters store_parties",
    "suspensions": "store_suspensions",
}
