"""What every resource shares."""

from collections.abc import Callable, Collection
from functools import wraps
from typing import Any, cast

from django.http import HttpResponseBase
from django.utils import translation
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import decorators, generics, mixins, serializers, viewsets
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from api.errors import speak_as_asked
from api.fields import Input
from api.idempotency import HEADER, KEY_PATTERN, once
from billing.models import Job
from dppa.accounts.models import Organisation, User
from dppa.accounts.rights import Right

ROUTED = {"list": "get", "retrieve": "get", "create": "post", "update": "put", "destroy": "delete"}
KEY = OpenApiParameter(
    HEADER, location=OpenApiParameter.HEADER, pattern=KEY_PATTERN, description="Makes it safe to send this again."
)
Method = Callable[..., Any]


class AlwaysJson(DefaultContentNegotiation):
    """A caller that accepts only a PDF must still get it, or read the error."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Resource(viewsets.GenericViewSet):
    kinds: Collection[str] = ()
    lookup_value_regex = "[0-9]{1,18}"
    content_negotiation_class = AlwaysJson
    metadata_class = None

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    @property
    def own(self) -> Organisation:
        return self.user.member_of

    def visible(self) -> Any:
        """The one place that scopes this resource."""
        return self.queryset.visible_to(self.own)  # type: ignore[union-attr]

    def get_queryset(self) -> Any:
        return self.queryset if getattr(self, "swagger_fake_view", False) else self.visible()

    def get_object(self) -> Any:
        return generics.get_object_or_404(self.get_queryset(), pk=self.kwargs["pk"])

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        speak_as_asked(request)
        super().initial(request, *args, **kwargs)

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Response:
        response["Content-Language"] = translation.get_language()
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *args, **kwargs)


class Listed(mixins.ListModelMixin, Resource):
    def filter_queryset(self, queryset: Any) -> Any:
        """A filter that was ignored would pass the whole list off as filtered."""
        filterset = DjangoFilterBackend().get_filterset_class(self, queryset)
        known = [*(filterset.base_filters if filterset else ()), "limit", "cursor"]
        advice = gettext("This list has no such filter. It takes: %(names)s.") % {"names": ", ".join(known)}
        if self.action == "list" and (unknown := self.request.query_params.keys() - set(known)):
            raise serializers.ValidationError(dict.fromkeys(sorted(unknown), advice))
        return super().filter_queryset(queryset)


class Readable(mixins.RetrieveModelMixin, Listed):
    pass


def operation(
    needs: Right = Right.READ,
    *kinds: str,
    body: type[Input] | None = None,
    query: type[Input] | None = None,
    gives: Any = None,
    file: str = "",
    status: int = 0,
    method: str = "",
    detail: bool = True,
) -> Callable[[Method], Any]:
    """Declares an operation once, for the router, the gate and the schema.

    Its method gets the object, where the address names one, and then the checked body or query. It returns
    what `gives` serialises, or for a `file` of that media type, a response.
    """

    def decorate(work: Method) -> Any:
        name = work.__name__
        verb = method or ROUTED.get(name) or ("get" if needs is Right.READ and not body else "post")
        code = status or (204 if not (gives or file) else 201 if name == "create" else 200)

        @wraps(work)
        def handler(view: Resource, request: Request, **kwargs: Any) -> HttpResponseBase:
            def respond() -> Any:
                arguments = [view.get_object()] if "pk" in kwargs else []
                if reader := body or query:
                    given = reader(data=request.data if body else request.query_params)
                    given.is_valid(raise_exception=True)
                    arguments.append(dict(given.validated_data))
                result = work(view, *arguments)
                return result if file else _response(view, result, gives, code)

            return once(request, view.user, respond) if verb == "post" and needs is not Right.READ else respond()

        vars(handler).update(needs=needs, kinds=kinds)
        routed = handler if name in ROUTED else decorators.action([verb], detail, name.replace("_", "-"))(handler)  # type: ignore[list-item]
        shown = gives[0](many=True) if isinstance(gives, list) else gives
        multipart = body and any(
            isinstance(getattr(f, "child", f), serializers.FileField) for f in body().fields.values()
        )
        return extend_schema(
            request={"multipart/form-data" if multipart else "application/json": body} if body else None,
            parameters=[*([query] if query else []), *([KEY] if verb == "post" and needs is not Right.READ else [])],
            responses={(code, file): OpenApiTypes.BINARY} if file else {code: shown},
            filters=False,
        )(routed)

    return decorate


def _response(view: Resource, result: Any, gives: Any, status: int) -> Response:
    if not gives:
        return Response(status=status)
    many = isinstance(gives, list)
    data = (gives[0] if many else gives)(result, many=many, context=view.get_serializer_context()).data
    location = {"Location": reverse("api-jobs-detail", [result.pk])} if isinstance(result, Job) else None
    return Response(data, status, headers=location)
