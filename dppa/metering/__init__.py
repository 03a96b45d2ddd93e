"""Meters, their versioned readings, validation and estimates."""

# For use outside this package, by module.
PUBLIC = {
    "estimates": "Method Proposal approve proposals unusable",
    "habits": "layout_of remember with_habits",
    "models": "Meter MonthlyRegister ReadingBlock",
    "readings": "meters_by_code pending_readings readings_of stored_readings",
    "registers": "changed_registers store_registers stored_registers",
    "validation": "backup_mismatch flat_runs night_output spikes",
}
