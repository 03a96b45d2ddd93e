"""What is owed: runs, drafts, the data that feeds them, and the demo."""

# For use outside this package, by module.
PUBLIC = {
    "jobs": "start_import start_issue start_run start_year",
    "settlement_json": "decimal_text energy_text",
    "statements": "cautions rows_of",
}
