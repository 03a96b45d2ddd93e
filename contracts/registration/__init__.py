"""The seven steps from an application to its first billed half-hour (art. 26)."""

# For use outside this package, by module.
PUBLIC = {
    "dossier": (
        "ANSWERS SLOTS attach checklist enclose filed_deeds is_filed_with may_read may_see_fee may_see_load "
        "new_draft required_slots save_draft slots_open_to twin_of"
    ),
    "effects": "Answer",
    "eligibility": "eligibility monthly_kwh plan_use",
    "forms": "ApplicationForm StepForm",
    "machine": "add_paper back_to_last_check contracts_changed open_steps take_step topic",
    "roles": "Role parties representative_of role_of",
    "three_steps": "ALL_TRANSITIONS steps_of transition_for",
    "transitions": "ANNULLED DATE_LABELS SEVEN_STEPS TRANSITIONS",
}
