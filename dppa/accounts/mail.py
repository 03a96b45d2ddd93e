"""E-mail goes through an outbox, so that a mail server that is down loses nothing and undoes nothing."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import partial
from smtplib import SMTPException

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.utils import timezone
from django.utils.module_loading import import_string

from dppa.accounts.models import Mail, Organisation
from dppa.language.messages import Message

RETRY_MINUTES = (1, 5, 30, 120, 720, 1440)


def write_to(
    organisation: Organisation, subject: Message, *paragraphs: Message, path: str, **fields: str
) -> list[Mail]:
    """To each of its users, in that user's language."""
    users = organisation.users.filter(is_active=True).exclude(email="")
    return [queue(user.email, user.language, subject, paragraphs, path=path, **fields) for user in users]


def queue(to: str, language: str, subject: Message, paragraphs: Iterable[Message], *, path: str, **fields: str) -> Mail:
    language = language or settings.LANGUAGE_CODE
    mail = Mail.objects.create(
        to=to,
        subject=" ".join(subject.render(language).split()),  # A line break in a name must not start a header.
        body="\n\n".join([*(text.render(language) for text in (subject, *paragraphs)), portal_url(path)]),
        **fields,
    )
    transaction.on_commit(partial(_send_soon, mail.pk))
    return mail


def portal_url(path: str) -> str:
    return settings.DPPA_URL.rstrip("/") + path


def send_due(now: datetime) -> None:
    for pk in Mail.objects.filter(next_try__lte=now).values_list("pk", flat=True):
        send(pk, now)


def send(pk: int, now: datetime) -> None:
    """Safe to repeat: a try is claimed by moving `next_try`, which only one caller can do."""
    mail = Mail.objects.get(pk=pk)
    later = now + timedelta(minutes=RETRY_MINUTES[mail.tries]) if mail.tries < len(RETRY_MINUTES) else None
    unclaimed = Mail.objects.filter(pk=pk, tries=mail.tries, next_try__lte=now)
    if not unclaimed.update(tries=mail.tries + 1, next_try=later):
        return
    message = EmailMessage(mail.subject, mail.body, to=[mail.to])
    try:
        if mail.enclosure:
            maker, _, key = mail.enclosure.partition(":")
            message.attach(*import_string(maker)(key))
        message.send()
    except (SMTPException, OSError, ValueError) as error:
        Mail.objects.filter(pk=pk).update(error=str(error)[:500])
    else:
        # An invitation's link is a key to an account, so it is not kept once sent.
        Mail.objects.filter(pk=pk).update(sent_at=now, next_try=None, error="", body="")


def _send_soon(pk: int) -> None:
    send(pk, timezone.now())
