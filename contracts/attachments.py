"""Uploaded documents: a few types, a limited size, and only ever served as downloads."""

from pathlib import PurePosixPath

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse

from contracts.models import Application, Attachment
from dppa.accounts.models import User
from dppa.language.messages import InputError, msg
from dppa.portal.pages import download
from dppa.sheets.limits import MEGABYTE
from dppa.sheets.sources import SourceFile
from dppa.sheets.text import clean
from dppa.versions.originals import keep, open_kept

MOST_MB = 20
SHELF = "documents"
SIGNATURES = {
    ".pdf": b"%PDF-",
    ".png": b"\x89PNG\r\n\x1a\n",
    ".jpg": b"\xff\xd8\xff",
    ".jpeg": b"\xff\xd8\xff",
    ".docx": b"PK\x03\x04",
    ".xlsx": b"PK\x03\x04",
}


def store_attachment(
    file: UploadedFile, by: User, application: Application | None = None, slot: str = "", *, made_here: bool = False
) -> Attachment:
    name = clean(file.name or "")[-255:]
    if (file.size or 0) > MOST_MB * MEGABYTE and not made_here:
        raise InputError(msg("{name} is over {most} MB. Scan it at a lower resolution.", name=name, most=MOST_MB))
    file.seek(0)
    content, signature = file.read(), SIGNATURES.get(PurePosixPath(name).suffix.lower())
    if not signature or not content.startswith(signature):
        raise InputError(msg("{name} is not a PDF, PNG, JPEG, docx or xlsx file. Save it as one of those.", name=name))
    digest = keep(SourceFile(name, content), shelf=SHELF)
    return Attachment.objects.create(application=application, slot=slot, name=name, digest=digest, uploaded_by=by)


def kept_download(attachment: Attachment) -> HttpResponse:
    with open_kept(attachment.digest, shelf=SHELF) as kept:
        return download(kept.read(), attachment.name)
