"""A month's e-invoices: out to the issuer's provider in one archive, and their numbers back in one table."""

# For use outside this package, by module.
PUBLIC = {
    "months": "ZIP_TYPE archive_file choose_reason invoiced of_month with_einvoices",
    "numbers": "import_numbers",
}
