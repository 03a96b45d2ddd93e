"""The OpenAPI schema and its browsable reference."""

from typing import Any

from csp.decorators import csp_update
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema

from api.errors import Error
from dppa.accounts.audiences import EVERYONE

ERRORS = {
    "400": "The request is malformed.",
    "401": "The token is missing or not valid.",
    "403": "The token lacks the scope, or this is for another kind of organisation.",
    "404": "There is no such object, or it is another party's.",
    "429": "Too many calls. Retry-After says how long to wait.",
    "503": "The database cannot be reached.",
}
WRITE_ERRORS = {
    "409": "The Idempotency-Key was used for another request.",
    "413": "The request is too large.",
    "415": "The body is of another media type.",
}
REFUSAL = {"422": "A rule refuses it, and nothing was changed."}


class Schema(AutoSchema):
    def _get_response_bodies(self, direction: Any = "response") -> Any:
        content = {"application/json": {"schema": self.resolve_serializer(Error, "response").ref}}
        errors = ERRORS | REFUSAL | ({} if self.method == "GET" else WRITE_ERRORS)
        described = {status: {"description": text, "content": content} for status, text in errors.items()}
        return super()._get_response_bodies(direction) | described

    def _is_list_view(self, serializer: Any = None) -> bool:
        return bool(getattr(serializer, "many", False) or self._get_paginator())

    def _get_paginator(self) -> Any:
        return self.view.paginator if self.view.action == "list" else None  # type: ignore[attr-defined]

    def get_operation_id(self) -> str:
        return f"{self.view.basename}_{self.view.action}".removeprefix("api-").replace("-", "_")  # type: ignore[attr-defined]

    def get_description(self) -> str:  # type: ignore[override]
        audience = self.view.audience_for(self.method)  # type: ignore[attr-defined]
        who = f"Scope `{audience.right}`"
        if audience.kinds not in (EVERYONE, ()):
            who += f", for: {', '.join(audience.kinds)}"
        return f"{super().get_description()}\n\n{who}.".strip()


class Bearer(OpenApiAuthenticationExtension):
    target_class = "api.gate.BearerToken"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


@login_not_required
@csp_update({"img-src": ["data:"]})
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html")
