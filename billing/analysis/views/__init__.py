"""Pages that explain, check and plan."""
