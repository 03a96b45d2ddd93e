"""What the API answers about the stored data: every list for every caller, and each object once."""

import hashlib
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

from django.test import Client

from tools.releases.api_fields import api_schema

_ASKED = {"month": "2025-11", "year": "2026", "limit": "1000"}
_KEPT_FILE = "application/octet-stream"
# By caller, then by address.
Answers = dict[str, dict[str, Any]]


def answer(token: str, address: str) -> Any:
    """None where it is refused. A file that was kept is told by its checksum."""
    headers = {"Authorization": f"Bearer {token}", "Accept-Language": "en"}
    response = Client(SERVER_NAME="localhost", headers=headers).get(address)
    if response.status_code != 200:
        return None
    if response["Content-Type"] == "application/json":
        return response.json()
    return hashlib.sha256(response.content).hexdigest()


def read_everything(tokens: dict[str, str]) -> Answers:
    reads = {}
    for path, methods in api_schema()["paths"].items():
        if "get" in methods:
            reads[path.replace("{number}", "{id}")] = methods["get"]  # An import's id is its number.
    answers: Answers = {caller: {} for caller in tokens}
    for path, operation in reads.items():
        if "{id}" in path or not _gives(operation, "application/json"):
            continue
        for caller, token in tokens.items():
            _note(answers, caller, token, _address(path, operation))
    for path, operation in reads.items():
        if "{id}" in path and _gives(operation, "application/json"):
            _read_each(answers, tokens, path, operation)
        elif path.endswith("{id}/") and _gives(operation, _KEPT_FILE):
            _read_files(answers, tokens, path)
    return answers


def _gives(operation: dict[str, Any], media_type: str) -> bool:
    return media_type in operation["responses"]["200"]["content"]


def _address(path: str, operation: dict[str, Any]) -> str:
    query = {}
    for parameter in operation.get("parameters", []):
        name = parameter["name"]
        if name in _ASKED and (parameter.get("required") or name == "limit"):
            query[name] = _ASKED[name]
    return f"{path}?{urlencode(query)}"


def _note(answers: Answers, caller: str, token: str, address: str) -> bool:
    given = answer(token, address)
    if given is not None:
        answers[caller][address] = given
    return given is not None


def _read_each(answers: Answers, tokens: dict[str, str], path: str, operation: dict[str, Any]) -> None:
    listing = path.partition("{id}")[0]
    readers = {pk: caller for caller in tokens for pk in _listed(answers[caller], listing)}
    for pk, caller in readers.items():
        _note(answers, caller, tokens[caller], _address(path.format(id=pk), operation))


def _listed(answers: dict[str, Any], listing: str) -> Iterator[int]:
    for address, given in answers.items():
        if address.startswith(f"{listing}?") and "results" in given:
            yield from (row["id"] for row in given["results"])


def _read_files(answers: Answers, tokens: dict[str, str], path: str) -> None:
    """They have no list, so the first few of each caller's stand for all."""
    for pk in range(1, 6):
        for caller, token in tokens.items():
            if _note(answers, caller, token, path.format(id=pk)):
                break
