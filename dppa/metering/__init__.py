"""Meters, their versioned readings, validation and estimates."""

# For use outside this package, by module.
PUBLIC = {
    "custody": "Custody",
    "estimates": "Method Proposal approve proposals unusable",
    "habits": "layout_of remember with_habits",
    "models": "Meter MeterUse MonthlyRegister ReadingBlock SetAside",
    "readings": "meters_by_code pending_readings readings_of stored_readings",
    "register": (
        "MeterTaken PartyName Registered describe_clash in_force_now meters_of notes_on registered set_uses "
        "uses_by_meter"
    ),
    "registers": "changed_registers store_registers stored_registers",
    "validation": "backup_mismatch flat_runs night_output spikes",
}
