"""The statutory reports, and the calendar of duties."""

# For use outside this package, by module.
PUBLIC = {
    "catalogue": "FORMS",
    "duties": "STATES duties remind_of_duties",
    "forms": "SentForm TextForm",
    "report": "Report record_sent report_of save_text",
    "views": "file_download",
    "word": "DOCX_TYPE",
}
