"""Pages for registrations, contracts, shares, decisions and zones."""
