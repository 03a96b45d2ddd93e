"""One format for every error."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied, RequestDataTooBig, SuspiciousOperation
from django.db import OperationalError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils import translation
from django.utils.translation import gettext
from django.views import defaults
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.settings import api_settings

from dppa.language.messages import InputError
from dppa.operations.logs import log, request_id
from dppa.portal.language import get_language


class Problem(serializers.Serializer):
    field = serializers.CharField(allow_null=True)
    message = serializers.CharField()


class Error(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    problems = Problem(many=True)
    request_id = serializers.CharField()


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InputError):
        return Response(_body("refused", *((None, line) for line in error.lines(get_language()))), 422)
    if isinstance(error, Http404 | exceptions.NotFound):
        return Response(_not_found(), 404)
    if isinstance(error, PermissionDenied):
        return Response(_body("forbidden", (None, str(error))), 403)
    if isinstance(error, RequestDataTooBig):
        return Response(_body("too_large", (None, gettext("The request is too large. Send it in parts."))), 413)
    if isinstance(error, SuspiciousOperation):
        return Response(_body("invalid", (None, str(error))), 400)
    if isinstance(error, OperationalError):
        log.exception("The database cannot be used.")
        return Response(_body("unavailable", (None, gettext("The database cannot be reached. Try again."))), 503)
    if not isinstance(error, exceptions.APIException):
        return None
    headers = {"WWW-Authenticate": getattr(error, "auth_header", None), "Retry-After": getattr(error, "wait", None)}
    body = _body(error.default_code, *_problems(error.detail))
    return Response(body, error.status_code, headers={name: str(value) for name, value in headers.items() if value})


def speak_as_asked(request: HttpRequest) -> None:
    wish = request.headers.get("Accept-Language", "")[:2].lower()
    translation.activate(wish if wish in dict(settings.LANGUAGES) else "en")


@csrf_exempt
@login_not_required
def unknown_address(request: HttpRequest) -> HttpResponse:
    speak_as_asked(request)
    if not request.path.endswith("/"):
        return JsonResponse(_body("not_found", (None, gettext("Every address ends in a slash. Add it."))), status=404)
    return JsonResponse(_not_found(), status=404)


def server_error(request: HttpRequest) -> HttpResponse:
    if not request.path.startswith("/api/"):
        return defaults.server_error(request)
    problem = gettext("Something went wrong on our side. Give the administrator this request's id.")
    return JsonResponse(_body("server_error", (None, problem)), status=500)


def _not_found() -> dict[str, Any]:
    """The same for another party's object as for none."""
    return _body("not_found", (None, gettext("There is nothing at this address for your organisation.")))


def _body(code: str, *problems: tuple[str | None, str]) -> dict[str, Any]:
    return {
        "code": code,
        "message": ": ".join(filter(None, problems[0])),
        "problems": [{"field": field, "message": message} for field, message in problems],
        "request_id": request_id(),
    }


def _problems(detail: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str | None, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _problems(
                inner, path if name in (api_settings.NON_FIELD_ERRORS_KEY, "__all__") else (*path, str(name))
            )
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _problems(inner, (*path, str(index)) if isinstance(inner, dict) else path)
    else:
        yield ".".join(path) or None, str(detail)
