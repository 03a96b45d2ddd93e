import json
import re
import subprocess
import sys

import pytest
import requests
import yaml

from tests.cases import LEVELS, MILL_TOTAL, ROOT, readings
from tools.installation import Installation, eventually, free_port


@pytest.mark.postgres
def test_the_manuals_script_pays_a_bill_on_the_compose_files_processes(tmp_path, case):
    services, port = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"], free_port()
    assert json.dumps(services["web"]["command"]) in (ROOT / "Dockerfile").read_text()
    address = f"http://127.0.0.1:{port}"
    with Installation(tmp_path / "site", postgres=True) as site:
        site.start_redis()
        site.env |= {
            "DPPA_CACHE_URL": site.env["CELERY_BROKER_URL"],
            "DPPA_LOG_LEVEL": "INFO",
            "DPPA_METRICS_TOKEN": "m",
        }
        site.start("web", *(word.replace("0.0.0.0:8000", f"127.0.0.1:{port}") for word in services["web"]["command"]))
        assert eventually(lambda: requests.get(f"{address}/healthz").ok), site.log("web")
        assert requests.get(f"{address}/readyz").status_code == 503
        assert "admin can now sign in" in site.dppa("setup")
        assert "already has an administrator" in site.dppa("setup")
        assert requests.get(f"{address}/readyz").ok
        for name in ("worker", "scheduler"):
            site.start(name, *services[name]["command"])
        site.dppa("load", case(readings=readings(**{**LEVELS, "L1": [1]})))
        tokens = {
            "CLERK_TOKEN": site.dppa("addtoken", "Clerk", "EVNSPC", "--scopes", "read", "data", "billing", "money"),
            "CHIEF_TOKEN": site.dppa("addtoken", "Chief", "EVNSPC", "--scopes", "read", "approve"),
        }
        (tmp_path / "july.csv").write_text(readings(L1=300))
        [script] = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text("utf-8"), re.DOTALL)
        command = [sys.executable, "-c", script, address, "2025-07", "july.csv"]
        done = subprocess.run(command, env=site.env | tokens, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.stdout.split()[1:] == [str(MILL_TOTAL), "open:", "0"], done.stderr + site.log("worker")
        assert next(tmp_path.glob("TD-*.pdf")).read_bytes().startswith(b"%PDF")

        web, worker = (
            [json.loads(x) for x in site.log(name).splitlines() if x.startswith("{")] for name in ("web", "worker")
        )
        [asked] = [line for line in web if line.get("route") == "api-runs-list"]
        assert {line["request_id"] for line in worker if line.get("run_id")} == {asked["request_id"]}
        assert "beat: Starting" in site.log("scheduler") and "billing.chores.chores" in site.log("worker")
        assert requests.get(f"{address}/metrics").status_code == 404
        metrics = requests.get(f"{address}/metrics", headers={"Authorization": "Bearer m"}).text
        assert "dppa_jobs_waiting 0.0" in metrics
        assert 'dppa_request_seconds_count{method="POST",route="api-payments-list",status="201"} 1.0' in metrics


@pytest.mark.slow
def test_production_settings_pass_djangos_own_check(tmp_path):
    with Installation(tmp_path) as site:
        site.env["DPPA_URL"] = "https://dppa.example.com"
        assert "no issues" in site.dppa("check", "--deploy", "--fail-level", "WARNING")


def test_every_page_has_a_strict_policy_and_an_id(db, client):
    response = client.get("/sign-in/", headers={"X-Request-ID": "from-the-proxy"})
    policy = response["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy and "http" not in policy
    assert response["X-Request-ID"] == "from-the-proxy"
    assert client.get("/admin/").status_code == 404
