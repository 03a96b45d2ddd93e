from billing.models.documents import Document, Preparation, Undelivered
from billing.models.intake import Acknowledgement, Upload, UploadedFile
from billing.models.money import Confirmation, DayStatement, Dispute, Payment, ReminderCheck
from billing.models.proposals import Consent, Proposal, Workbook
from billing.models.reports import ReportText, SentReport
from billing.models.runs import CHAIN, Draft, Figures, Job, Part, Run, same_chain
from billing.models.studies import Study, StudyBlock
from billing.models.wholesale import BidSet
from billing.models.yearly import LossRates, OutputBlock, RateFigure

__all__ = [
    "CHAIN",
    "Acknowledgement",
    "BidSet",
    "Confirmation",
    "Consent",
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
    "Proposal",
    "RateFigure",
    "ReminderCheck",
    "ReportText",
    "Run",
    "SentReport",
    "Study",
    "StudyBlock",
    "Undelivered",
    "Upload",
    "UploadedFile",
    "Workbook",
    "same_chain",
]
