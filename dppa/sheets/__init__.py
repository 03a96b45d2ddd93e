"""Reading and writing the CSV and Excel files that users bring. No Django."""

# For use outside this package, by module.
PUBLIC = {
    "blanks": "TABLES blank_workbook",
    "bounded": "CONTRACT_PRICE FACTOR PRICE QUANTITY Range join",
    "grid": "Grid Place as_text quoted",
    "headings": "DAY SITE names",
    "intervals": "Monthly",
    "limits": "CALCULATION_LIMITS COMMAND_LIMITS Limits MEGABYTE UPLOAD_LIMITS",
    "mappings": "mapping_json read_mapping",
    "numbers": "is_missing parse_number",
    "openings": "Opening read_openings",
    "options": "ALL_STEPS CHOICES Options Report STEPS Undecided chosen",
    "prices": "prices_by_month read_prices",
    "rates": "read_rates refuse_overlapping_rates",
    "records": "Record Row Schema distinct read_records",
    "registers": "MonthRegister read_registers refuse_repeated_registers",
    "schedules": "Schedules read_schedules",
    "small_tables": "Folder Layout exact exact_if_given files_named moment needed refuse_unknown",
    "sources": "SourceFile TABLE_SUFFIXES files_at read_grids",
    "table": "MOST_TITLE_ROWS is_total_label match_headings",
    "text": "clean fit_for_xml fold squash unaccented without_brackets",
    "time_columns": "first_timed_row",
    "unreadable": "letters_of",
    "wholesale": (
        "ENERGY LONG_ENERGY MARKET_TABLES POWER PRICE_HEADINGS UNITS_TABLE UNIT_KINDS interval_start price_row "
        "read_market read_units refuse_hourly"
    ),
    "writing": "Tab XLSX_TYPE file_name inert plain_cell table_csv tables_xlsx workbook",
}
