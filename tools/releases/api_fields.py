"""The API's operations and their fields, from its OpenAPI schema."""

import re
from collections.abc import Iterator
from typing import Any

from drf_spectacular.generators import SchemaGenerator

from dppa.accounts.models import Organisation
from tools.releases.offers import Offer, Offers

Json = dict[str, Any]
_WHO = re.compile(r"Scope `(?P<scope>\w+)`(, for: (?P<kinds>.*))?\.$")


def api_schema() -> Json:
    return dict(SchemaGenerator().get_schema(request=None, public=True))


def api_offers() -> Offers:
    schema = api_schema()
    shapes = _Shapes(schema["components"]["schemas"])
    offers = {"API error": Offer(has=set(shapes.given({"$ref": "Error"}, "")))}
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            name = f"{method.upper()} {path}"
            offers[name] = _operation(operation, shapes)
            offers |= shapes.taken(_parameters(operation), f"{name} parameters")
            for media_type, body in operation.get("requestBody", {}).get("content", {}).items():
                offers |= shapes.taken(body["schema"], f"{name} {media_type}")
    return offers


def _operation(operation: Json, shapes: "_Shapes") -> Offer:
    who = _WHO.search(operation["description"])
    assert who, operation["description"]
    kinds = who["kinds"].split(", ") if who["kinds"] else Organisation.Kind.values
    offer = Offer(has={f"access for {kind}" for kind in kinds}, needs={f"the scope {who['scope']}"})
    if operation.get("requestBody", {}).get("required"):
        offer.needs.add("a body")
    for status, response in operation["responses"].items():
        if status.startswith("2"):
            offer.has.add(f"status {status}")
            for media_type, content in response.get("content", {}).items():
                offer.has |= {media_type, *shapes.given(content["schema"], "")}
    return offer


def _parameters(operation: Json) -> Json:
    """As the fields of one object."""
    parameters = operation.get("parameters", [])
    return {
        "properties": {one["name"]: one["schema"] for one in parameters},
        "required": [one["name"] for one in parameters if one.get("required")],
    }


def _type_of(shape: Json) -> str:
    """A string's format tells a date from a decimal. A number's only tells its width."""
    if shape.get("type") == "string":
        return str(shape.get("format", "string"))
    return str(shape.get("type", "any"))


class _Shapes:
    def __init__(self, components: Json) -> None:
        self._components = components

    def given(self, shape: Json, path: str) -> Iterator[str]:
        """Each field of an answer, with its type."""
        shape = self._resolved(shape)
        if path:
            yield f"{path}: {_type_of(shape)}"
            if not shape.get("nullable"):
                yield f"{path} without nulls"
        if isinstance(shape.get("additionalProperties"), dict):
            yield from self.given(shape["additionalProperties"], f"{path}.*")
        if "items" in shape:
            yield from self.given(shape["items"], f"{path}[]")
        for name, field in shape.get("properties", {}).items():
            yield from self.given(field, f"{path}.{name}")

    def taken(self, shape: Json, name: str) -> Offers:
        """An offer for each field, so that the demands of a new, optional one are no break."""
        shape = self._resolved(shape)
        offer = Offer(has={shape.get("type", "object")}, needs=set(shape.get("required", ())))
        offer.has |= {f"the choice {choice!r}" for choice in shape.get("enum", ())}
        if "enum" in shape:
            offer.needs.add("one of some choices")
        if shape.get("nullable"):
            offer.has.add("null")
        offers = {name: offer}
        if "items" in shape:
            offers |= self.taken(shape["items"], f"{name}[]")
        for field_name, field in shape.get("properties", {}).items():
            offers |= self.taken(field, f"{name} .{field_name}")
        return offers

    def _resolved(self, shape: Json) -> Json:
        if "allOf" in shape:  # How the schema adds a remark, or null, to a shared shape.
            return self._resolved(shape["allOf"][0]) | {"nullable": shape.get("nullable")}
        if "$ref" in shape:
            return dict(self._components[shape["$ref"].rpartition("/")[2]])
        return shape
