"""Pages for data."""

# For use outside this package, by module.
PUBLIC = {
    "imports": "imports one_import original original_download",
    "mappings": "mapping mark_file",
    "meters": "completeness latest meter meter_day put_aside",
    "prices": "price_day prices",
    "rates": "new_limit new_rate rates tell_of_proposal",
    "uploads": "confirm discard template upload upload_file uploads",
    "work": "estimate work",
}
