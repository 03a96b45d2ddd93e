"""The first page of each role."""

# For use outside this package, by module.
PUBLIC = {
    "views": "home",
}
