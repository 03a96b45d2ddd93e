"""A case: everything needed to settle, as a folder of tables or one workbook."""

# For use outside this package, by module.
PUBLIC = {
    "case": "Case",
    "checks": "describe_overallocation unknown_meter unknown_meters",
    "parties": "Details SHARE VOLTAGE_KV",
    "reading": "read_case",
}
