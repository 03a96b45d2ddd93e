"""The signed texts of the three contracts, and their amendments."""
