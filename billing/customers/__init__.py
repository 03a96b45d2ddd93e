"""A company's record: finding it, its contacts and its timeline, and bringing many in from a workbook."""

# For use outside this package, by module.
PUBLIC = {
    "contacts": "add_contact contacts_of describe_company invite_all remove_contact",
    "export": "filled_workbook",
    "finding": "MOST_FOUND companies_of find",
    "forms": "ContactForm DetailsForm WorkbookForm",
    "onboarding": "add_workbook import_workbook inspect table_of",
    "record": "holding parties_of",
}
