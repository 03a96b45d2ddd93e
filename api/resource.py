"""What every resource shares."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any, cast

from django.http import HttpResponseBase
from django.utils import translation
from django.utils.cache import add_never_cache_headers
from django.utils.functional import classproperty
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
from dppa.accounts.audiences import USE_PORTAL, Audience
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
    audience = USE_PORTAL  # of its reads
    lookup_value_regex = "[0-9]{1,18}"
    content_negotiation_class = AlwaysJson
    metadata_class = None

    @classproperty
    def kinds(cls) -> Collection[str]:
        """A released name, which a subclass may still set in place of `audience`."""
        return cls.audience.kinds

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    @property
    def own(self) -> Organisation:
        return self.user.member_of

    def audience_for(self, method: str) -> Audience:
        """Of the operation that is being called. One that declares none is a read, or an administrator's."""
        handler = getattr(self, self.action)
        right = getattr(handler, "needs", Right.READ if method in ("GET", "HEAD") else Right.ADMINISTER)
        if getattr(handler, "kinds", ()):
            return Audience(handler.kinds, right)
        if right is Right.READ:
            right = self.audience.right
        return Audience(tuple(self.kinds), right)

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


@dataclass(frozen=True, kw_only=True)
class _Operation:
    status: int
    body: type[Input] | None
    query: type[Input] | None
    gives: Any
    file: str | tuple[str, ...]
    takes_key: bool  # A write that is sent again with the same key is done once.

    def respond(self, work: Method, view: Resource, request: Request) -> Any:
        arguments = []
        if "pk" in view.kwargs:
            arguments.append(view.get_object())
        if self.body:
            arguments.append(_validated(self.body, request.data))
        elif self.query:
            arguments.append(_validated(self.query, request.query_params))
        result = work(view, *arguments)
        if self.file:
            return result
        return _response(view, result, self.gives, self.status)

    def described(self, handler: Method) -> Any:
        parameters: list[Any] = [self.query] if self.query else []
        if self.takes_key:
            parameters.append(KEY)
        request = {_media_type(self.body): self.body} if self.body else None
        return extend_schema(request=request, parameters=parameters, responses=self._answers(), filters=False)(handler)

    def _answers(self) -> dict[Any, Any]:
        if self.file:
            media_types = (self.file,) if isinstance(self.file, str) else self.file
            return {(self.status, media_type): OpenApiTypes.BINARY for media_type in media_types}
        if isinstance(self.gives, list):
            return {self.status: self.gives[0](many=True)}
        return {self.status: self.gives}


def operation(
    needs: Audience | Right = Right.READ,
    *kinds: str,
    body: type[Input] | None = None,
    query: type[Input] | None = None,
    gives: Any = None,
    file: str | tuple[str, ...] = "",
    status: int = 0,
    method: str = "",
    detail: bool = True,
) -> Callable[[Method], Any]:
    """Declares an operation once, for the router, the gate and the schema.

    With no audience, it is a read for its resource's. Its method gets the object, where the address names one, and
    then the checked body or query. It returns what `gives` serialises, or a response of a type that `file` names.
    """
    audience = needs if isinstance(needs, Audience) else Audience(kinds, needs)
    writes = audience.right is not Right.READ

    def decorate(work: Method) -> Any:
        name = work.__name__
        verb = method or _usual_verb(name, is_sent=writes or bool(body))
        declared = _Operation(
            status=status or _usual_status(name, has_content=bool(gives or file)),
            body=body,
            query=query,
            gives=gives,
            file=file,
            takes_key=writes and verb == "post",
        )

        @wraps(work)
        def handler(view: Resource, request: Request, **kwargs: Any) -> HttpResponseBase:
            respond = partial(declared.respond, work, view, request)
            if declared.takes_key:
                return once(request, view.user, respond)
            return respond()

        vars(handler).update(needs=audience.right, kinds=audience.kinds)
        if name in ROUTED:
            return declared.described(handler)
        as_action = decorators.action([verb], detail, name.replace("_", "-"))  # type: ignore[list-item]
        return declared.described(as_action(handler))

    return decorate


def _usual_verb(name: str, *, is_sent: bool) -> str:
    if name in ROUTED:
        return ROUTED[name]
    return "post" if is_sent else "get"


def _usual_status(name: str, *, has_content: bool) -> int:
    if not has_content:
        return 204
    return 201 if name == "create" else 200


def _media_type(body: type[Input]) -> str:
    for field in body().fields.values():
        item = getattr(field, "child", field)  # A list holds its items' field.
        if isinstance(item, serializers.FileField):
            return "multipart/form-data"
    return "application/json"


def _validated(reader: type[Input], data: Any) -> dict[str, Any]:
    given = reader(data=data)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


def _response(view: Resource, result: Any, gives: Any, status: int) -> Response:
    if not gives:
        return Response(status=status)
    many = isinstance(gives, list)
    serializer = gives[0] if many else gives
    data = serializer(result, many=many, context=view.get_serializer_context()).data
    location = {"Location": reverse("api-jobs-detail", [result.pk])} if isinstance(result, Job) else None
    return Response(data, status, headers=location)
