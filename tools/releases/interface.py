"""Everything that a program or a stored database may rely on, in the code that is running."""

import hashlib
import inspect
import re
from argparse import Action
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any

from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver

from dppa.celery import app
from tools.releases.api_fields import api_offers
from tools.releases.offers import Offer, Offers
from tools.releases.python_names import PACKAGES, module_files, parameters_of, public_names, python_offers


def _commands() -> Offers:
    offers = {}
    for name, package in get_commands().items():
        if package.partition(".")[0] in PACKAGES:
            parser = load_command_class(package, name).create_parser("dppa", name)
            offers[f"dppa {name}"] = _command(parser._actions)
    return offers


def _command(actions: list[Action]) -> Offer:
    offer = Offer()
    positional = [action for action in actions if not action.option_strings]
    for action in actions:
        for spelling in action.option_strings or [f"argument {positional.index(action) + 1}"]:
            # `call_command` knows an option by its `dest`.
            offer.has |= {f"{spelling} as {action.dest}", *_uses(spelling, action)}
            if action.required and action.nargs != "*":
                offer.needs.add(spelling)
    return offer


def _uses(spelling: str, action: Action) -> Iterator[str]:
    if action.nargs in (0, "?", "*"):
        yield f"{spelling} with no value"
    if action.nargs != 0:
        yield f"{spelling} with a value"
    if action.nargs in ("+", "*"):
        yield f"{spelling} with several values"
    for choice in action.choices or ():
        yield f"{spelling} {choice}"


def _routes() -> Offers:
    return {address: Offer(has={f"the name {name}"}) for address, name in _addresses(get_resolver().url_patterns, "/")}


def _addresses(patterns: list[Any], prefix: str) -> Iterator[tuple[str, str]]:
    for pattern in patterns:
        address = prefix + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from _addresses(pattern.url_patterns, address)
        else:
            yield address, pattern.name


def _tasks() -> Offers:
    """A message that is waiting in a broker names its task, and carries its arguments."""
    app.loader.import_default_modules()
    return {name: parameters_of(task.run) for name, task in app.tasks.items() if not name.startswith("celery.")}


def _migrations() -> Offers:
    offers = {}
    for module, path in module_files():
        if ".migrations." in module:
            digest = hashlib.sha256(path.read_text("utf-8").encode()).hexdigest()
            offers[module] = Offer(has={f"the text with SHA-256 {digest}"})
    return offers


def _settings() -> Offers:
    text = inspect.getsource(import_module("dppa.settings"))
    return {name: Offer() for name in re.findall(r'(?:env\.\w+|_one_of)\("([A-Z_]+)"', text)}


def _python() -> Offers:
    return python_offers(public_names())


PARTS: dict[str, Callable[[], Offers]] = {
    "python": _python,
    "commands": _commands,
    "routes": _routes,
    "api": api_offers,
    "tasks": _tasks,
    "settings": _settings,
    "migrations": _migrations,
}
