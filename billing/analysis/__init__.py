"""Explaining, checking and planning. Every figure here comes from the one engine."""

# For use outside this package, by module.
PUBLIC = {
    "changes": "Changes LIMITS",
    "checking": "Check Held Verdict check is_energy items_of",
    "claims": "Claim FIGURE NAMES figure_of read_claims subject_of",
    "costs": "Cost Earnings",
    "explaining": "Explained explained month_before",
    "forms": "StudyForm",
    "matching": "Matching NOT_A_CERTIFICATE matching",
    "matching_report": "left_out matching_xlsx",
    "origins": "origins_of",
    "planning": "Planner",
    "printing": "check_json check_parts simulation_json simulation_parts",
    "replays": "BASES MOST_MONTHS replay_of",
    "studies": "add_study",
    "subjects": "checkable",
    "variance": "variance",
}
