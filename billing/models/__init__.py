from billing.models.documents import Document, Preparation
from billing.models.intake import Acknowledgement, Upload, UploadedFile
from billing.models.money import Confirmation, DayStatement, Dispute, Payment, ReminderCheck
from billing.models.runs import Draft, Figures, Job, Part, Run
from billing.models.studies import Study, StudyBlock

__all__ = [
    "Acknowledgement",
    "Confirmation",
    "DayStatement",
    "Dispute",
    "Document",
    "Draft",
    "Figures",
    "Job",
    "Part",
    "Payment",
    "Preparation",
    "ReminderCheck",
    "Run",
    "Study",
    "StudyBlock",
    "Upload",
    "UploadedFile",
]
