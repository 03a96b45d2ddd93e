"""The seven steps from an application to its first billed half-hour (art. 26)."""

# For use outside this package, by module.
PUBLIC = {
    "dossier": "ANSWERS SLOTS attach checklist may_read may_see_load new_draft required_slots save_draft twin_of",
    "effects": "Answer",
    "eligibility": "eligibility monthly_kwh plan_use",
    "forms": "ApplicationForm StepForm",
    "machine": "back_to_last_check contracts_changed open_steps take_step topic",
    "roles": "Role parties role_of",
    "transitions": "ANNULLED DATE_LABELS SEVEN_STEPS TRANSITIONS",
}
