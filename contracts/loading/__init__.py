"""Storing a case's parties and contracts, as already operating."""
