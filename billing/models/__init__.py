from billing.models.documents import Document, Preparation
from billing.models.intake import Acknowledgement, Upload, UploadedFile
from billing.models.money import Confirmation, DayStatement, Dispute, Payment, ReminderCheck
from billing.models.reports import ReportText, SentReport
from billing.models.runs import Draft, Figures, Job, Part, Run
from billing.models.studies import Study, StudyBlock
from billing.models.wholesale import BidSet
from billing.models.yearly import LossRates, OutputBlock, RateFigure

__all__ = [
    "Acknowledgement",
    "BidSet",
    "Confirmation",
    "DayStatement",
    "Dispute",
    "Document",
    "Draft",
    "Figures",
    "Job",
    "LossRates",
    "OutputBlock",
    "Part",
    "Payment",
    "Preparation",
    "RateFigure",
    "ReminderCheck",
    "ReportText",
    "Run",
    "SentReport",
    "Study",
    "StudyBlock",
    "Upload",
    "UploadedFile",
]
