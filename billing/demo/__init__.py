"""Made-up parties, load, output and prices, for the demo and the example case."""

# For use outside this package, by module.
PUBLIC = {
    "fill": "fill_demo",
}
