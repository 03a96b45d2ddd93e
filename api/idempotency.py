"""A write that is sent again with the same key gets its first answer, and changes nothing."""

import hashlib
import json
import re
from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from api.models import Receipt
from dppa.accounts.models import User

HEADER = "Idempotency-Key"
KEY_PATTERN = "^[!-~]{1,200}$"
KEPT = timedelta(days=7)


class KeyReused(APIException):
    status_code, default_code = 409, "key_reused"


def once(request: Request, user: User, write: Callable[[], Response]) -> Response:
    """The receipt commits with the write. So a failure leaves the key free, and a twin waits for the first."""
    key = request.headers.get(HEADER)
    if key is None:
        return write()
    if not re.fullmatch(KEY_PATTERN, key):
        raise ValidationError({HEADER: gettext("Use up to 200 ASCII characters with no space, such as a UUID.")})
    fingerprint = _fingerprint(request)
    Receipt.objects.filter(user=user, created_at__lt=timezone.now() - KEPT).delete()
    with transaction.atomic():
        receipt, new = Receipt.objects.get_or_create(user=user, key=key, defaults={"fingerprint": fingerprint})
        if new:
            response = write()
            receipt.status, receipt.location = response.status_code, response.get("Location", "")
            receipt.body = json.loads(JSONRenderer().render(response.data) or "null")
            receipt.save()
            return response
    if receipt.fingerprint != fingerprint:
        raise KeyReused(gettext("This key was used for another request. Send a new key."))
    location = {"Location": receipt.location} if receipt.location else {}
    return Response(receipt.body, receipt.status, headers={"Idempotent-Replay": "true", **location})


def _fingerprint(request: Request) -> str:
    """Of the parsed content, since a multipart body has a new boundary each time."""
    data = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    digest = hashlib.sha256(json.dumps([request.path, data], sort_keys=True, default=str).encode())
    for _, files in sorted(request.FILES.lists()):
        for file in files:
            for chunk in file.chunks():
                digest.update(chunk)
            file.seek(0)
    return digest.hexdigest()
