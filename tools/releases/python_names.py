"""The product's modules, and each name in them that has no underscore."""

import ast
import dis
import inspect
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from django.db.models import Field, Model

from tools.releases.offers import Offer, Offers

PACKAGES = ("api", "billing", "contracts", "dppa")


def module_files() -> Iterator[tuple[str, Path]]:
    for package in PACKAGES:
        folder = Path(import_module(package).__path__[0])
        for path in sorted(folder.rglob("*.py")):
            parts = path.relative_to(folder.parent).with_suffix("").parts
            yield ".".join(parts).removesuffix(".__init__"), path


def public_names() -> Iterator[str]:
    """As `module:Class.method`. A module's are those that it defines or lists in `__all__`, not all that it imports."""
    for module, path in module_files():
        if ".migrations" in module:
            continue
        yield f"{module}:"
        defined = _defined(ast.parse(path.read_text("utf-8")).body)
        for name in (*defined, *getattr(import_module(module), "__all__", ())):
            yield f"{module}:{name}"


def python_offers(names: Iterable[str]) -> Offers:
    """Of those names that can be found, wherever they are defined now."""
    import_module("dppa.urls")  # It registers the converters that the other lists of routes use.
    offers = {}
    for name in names:
        try:
            found = _find(name)
        except (ImportError, AttributeError):
            continue
        offers[name] = _offer_of(found)
    return offers


def _defined(body: list[ast.stmt]) -> Iterator[str]:
    for statement in body:
        for name in _bound_by(statement):
            # Django takes a Meta class away, and no program calls one.
            if name.startswith("_") or name == "Meta":
                continue
            yield name
            if isinstance(statement, ast.ClassDef):
                members = [*_defined(statement.body), *_set_on_creation(statement)]
                yield from (f"{name}.{member}" for member in members)


def _set_on_creation(cls: ast.ClassDef) -> Iterator[str]:
    for method in cls.body:
        if isinstance(method, ast.FunctionDef) and method.name == "__init__":
            for node in ast.walk(method):
                match node:
                    case ast.Attribute(value=ast.Name(id="self"), ctx=ast.Store()) if not node.attr.startswith("_"):
                        yield node.attr


def _bound_by(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    if isinstance(statement, ast.Assign | ast.AnnAssign):
        names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
        return [name.id for name in names if isinstance(name.ctx, ast.Store)]
    return []


def _find(name: str) -> Any:
    module, _, path = name.partition(":")
    found: Any = import_module(module)
    for part in filter(None, path.split(".")):
        if inspect.isclass(found) and not hasattr(found, part) and part in _fields_of(found):
            return None
        found = getattr(found, part)
    return found


def _fields_of(cls: type) -> set[str]:
    """What its instances have: the fields of dataclasses, forms and serializers, and what `__init__` sets."""
    names: set[str] = set()
    for table in ("__dataclass_fields__", "declared_fields", "_declared_fields", "declared_filters"):
        names.update(getattr(cls, table, ()))
    for base in cls.__mro__:
        creation = vars(base).get("__init__")
        if inspect.isfunction(creation):
            names.update(step.argval for step in dis.get_instructions(creation) if step.opname == "STORE_ATTR")
    return names


def _offer_of(found: Any) -> Offer:
    if isinstance(found, Enum):
        return Offer(has={f"the value {found.value!r}"})
    if isinstance(found, property | cached_property):
        return Offer(has={"a value without being called"})
    if inspect.isclass(found):
        return _class_offer(found)
    if callable(found) and inspect.isroutine(inspect.unwrap(found)) and _is_ours(found):
        return parameters_of(found)
    return Offer()


def _class_offer(cls: type) -> Offer:
    """A constructor that comes from a library has that library's parameters, which we do not promise."""
    offer = Offer()
    if issubclass(cls, Model):
        offer.needs = {field.name for field in cls._meta.fields if _must_be_given(field)}
    elif _is_ours(cls) and (_is_ours(inspect.getattr_static(cls, "__init__")) or hasattr(cls, "_fields")):
        offer = parameters_of(cls)
    for base in cls.__mro__[1:]:
        if issubclass(base, BaseException) or (_is_ours(base) and not base.__name__.startswith("_")):
            offer.has.add(f"the base {base.__name__}")
    return offer


def _is_ours(found: Any) -> bool:
    return str(getattr(found, "__module__", "")).partition(".")[0] in PACKAGES


def _must_be_given(field: "Field[Any, Any]") -> bool:
    if field.null or field.primary_key or field.has_default() or field.has_db_default():
        return False
    return not field.empty_strings_allowed


def parameters_of(function: Any) -> Offer:
    offer = Offer(has={"a call"})
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_POSITIONAL:
            offer.has.add(f"*args at {place}")
            continue
        if parameter.kind is parameter.VAR_KEYWORD:
            offer.has.add("**kwargs")
            continue
        if parameter.kind is not parameter.KEYWORD_ONLY:
            offer.has.add(f"{parameter.name} at {place}")
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            offer.has.add(f"{parameter.name}=")
        if parameter.default is parameter.empty:
            offer.needs.add(parameter.name)
    return offer
