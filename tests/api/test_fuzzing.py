"""schemathesis against the running API. Each operation gets a real object, and a token that may reach it."""

import re
import subprocess
from functools import cache

import pytest
import schemathesis
from django.test import Client
from requests import Request
from schemathesis import Response

from tests.portal.routes import listed_routes
from tests.portal.scene import Scene
from tools.installation import BIN

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def operations(scene):
    """By method and the schema's path, with the object's id."""
    for route in listed_routes(scene):
        path = route.url.partition("?")[0]
        if path.startswith("/api/"):
            yield (
                route,
                re.sub(r"/\d+/", "/{number}/" if "imports" in path else "/{id}/", path),
                re.findall(r"/(\d+)/", path),
            )


@pytest.mark.postgres
def test_no_request_breaks_the_server_or_the_schema(live_server, loaded, member, api, tmp_path):
    caller, settings = cache(api), {}
    for route, path, ids in operations(Scene(member)):
        settings[route.method, path] = f"""
[[operations]]
include-name = "{route.method} {path}"
headers = {{ Authorization = "Bearer {caller(route.allowed[0]).secret}" }}
{f'parameters = {{ "path.id" = {ids[0]}, "path.number" = {ids[0]} }}' if ids else ""}"""
    (tmp_path / "schemathesis.toml").write_text("\n".join(settings.values()))
    command = [
        *(BIN / "schemathesis", "run", f"{live_server.url}/api/v1/schema/", "--checks", CHECKS),
        *("--phases", "fuzzing", "--max-examples", "10", "--seed", "7", "--no-shrink", "--no-color"),
        *("--generation-database", "none", "--suppress-health-check", "all", "--warnings", "missing_auth"),
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout[-20000:]
    assert "Authentication failed" not in done.stdout, done.stdout


@pytest.mark.slow
def test_every_listed_answer_fits_the_schema(loaded, member, api):
    """Random input seldom names a month with data, so the real figures are held against the schema here."""
    schema, caller = (
        schemathesis.openapi.from_dict(Client().get("/api/v1/schema/", headers={"Accept": "application/json"}).json()),
        cache(api),
    )
    for route, path, _ in operations(Scene(member)):
        for code in route.allowed[:2]:
            response = route.call(None, caller(code).client)
            if response.get("Content-Type") == "application/json":
                headers, request = (
                    {"content-type": ["application/json"]},
                    Request(route.method, "http://localhost").prepare(),
                )
                answer = Response(response.status_code, headers, response.content, request, 0, False)
                schema[path][route.method].validate_response(answer)
