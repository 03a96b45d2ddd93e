"""Plants' daily and monthly spot statements, in the market's forms."""
