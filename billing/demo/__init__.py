"""Made-up parties, load, output and prices, for the demo and the example case."""
