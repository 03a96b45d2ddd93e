"""Pages for registrations, contracts, shares, decisions and zones."""

# For use outside this package, by module.
PUBLIC = {
    "applications": "application applications check_eligibility edit inbox",
    "deeds": "answer answer_new_share attachment attachment_download contract contracts new_deed new_share",
    "oversight": "calendar decisions declare new_decision plan threshold",
    "parties": "answer_supply close_supply edit_plant new_authorisation plants sites zones",
    "pictures": "share_picture",
    "wires": "answer cap end limits new_limit new_wire wire wires",
    "zones": "new_allocation new_request new_tenant",
}
