"""Getting data in: uploads, the work list, estimates and rates."""

# For use outside this package, by module.
PUBLIC = {
    "coverage": "meter_months with_parties",
    "files": "read_file",
    "forms": "OptionsForm RateForm",
    "idle": "set_aside",
    "importing": "import_files plan_import",
    "own_days": "withdraw_own",
    "permissions": "UPLOAD_KINDS own_meters refuse_kind",
    "rate_entry": "enter_rate",
    "rate_rows": "rate_rows",
    "summaries": "summaries",
    "uploads": "confirm_upload discard_files read_upload start_upload",
    "worklist": "WorkItem acknowledge acknowledgements work_list",
}
