"""Plants' daily and monthly spot statements, in the market's forms."""

# For use outside this package, by module.
PUBLIC = {
    "days": "answer_day publish published",
    "forms": "sums",
    "views": "daily latest monthly",
}
