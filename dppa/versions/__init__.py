"""Numbered versions of stored data. Nothing is overwritten, so any earlier state can be read again."""

# For use outside this package, by module.
PUBLIC = {
    "bulk": "AT_ONCE batches prefer_indexes refresh_statistics save_all study_on_sqlite",
    "ledger": "add_version latest_version on_trial sole_writer withdraw",
    "models": "Block Original Spanned Version VersionedQuerySet moments_of span_of",
    "originals": "discard keep open_kept",
    "overlay": "Change origins overlay",
    "packing": "lay_over pack unpack",
    "pending": "Pending store total_change",
}
