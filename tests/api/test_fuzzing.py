"""schemathesis against the running API, as each kind of organisation."""

import subprocess

import pytest

from tests.operations.processes import BIN
from tests.portal.scene import Scene

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


@pytest.mark.postgres
@pytest.mark.parametrize("code", ["MILL", "EVNSPC", "NSMO", "SUN"])
def test_no_request_breaks_the_server_or_the_schema(live_server, loaded, member, api, code, tmp_path):
    Scene(member)
    command = [
        *(BIN / "schemathesis", "run", f"{live_server.url}/api/v1/schema/", "--checks", CHECKS),
        *("--header", f"Authorization: Bearer {api(code).secret}", "--exclude-operation-id", "tokens_revoke"),
        *("--phases", "fuzzing", "--max-examples", "8", "--seed", "7", "--no-shrink", "--no-color"),
        *("--generation-database", "none", "--suppress-health-check", "all"),
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout[-6000:]
