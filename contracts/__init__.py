"""Who trades: plants, sites, shares, the three contracts and suspensions."""

# For use outside this package, by module.
PUBLIC = {
    "attachments": "kept_download store_attachment",
    "decisions": "record_decision",
    "forms": "AuthorisationForm CalendarDayForm DecisionForm LastDayForm PlanLimitForm PlantForm ShareForm",
    "inbox": "Duty assign by_deadline deadline",
    "plants": "save_plant set_plan_limit",
    "schedules": "pending_schedules stored_schedules",
    "share_changes": "answer_share propose_share",
    "shares": "refuse_excess",
    "terms": "all_terms stored_terms zone_code",
    "threshold": "decide_listing list_customer standings",
    "zones": "answer_authorisation ask_authorisation end_supply",
}
