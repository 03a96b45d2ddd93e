"""Events, decisions and their undoing: what each would do to the money, who must agree, and carrying it out."""

# For use outside this package, by module.
PUBLIC = {
    "consents": "can_answer events_open_to may_annul",
    "consequences": "Touched",
    "drafting": "Drafted Ruling is_grave of_annulment of_decision of_event of_replacement",
    "forms": "EVENT_FORMS ReasonForm RenewalForm",
    "loads": "preview_load",
    "proposals": "answer awaited preview submit",
    "renewing": "renew",
}
