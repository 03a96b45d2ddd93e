"""The signed texts of the three contracts, and their amendments."""

# For use outside this package, by module.
PUBLIC = {
    "applying": "amend bring_to_life",
    "expiry": "expires_soon warn_of_expiries",
    "forms": "CodesField DocumentField FORMS StepsField",
    "renewal": "renewed_days renewed_terms",
    "signing": "answer_deed record_deed",
    "subjects": "MODELS SIGNABLE Subject listed_for subject_of three_contracts",
    "terms": "AgreementTerms ForwardTerms Pricing terms_of",
}
