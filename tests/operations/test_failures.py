"""Real workers, PostgreSQL and a broker of the test's own, broken in mid-work.

A lock that the test holds stops the work at a known statement, so nothing here depends on speed.
"""

import json
from contextlib import contextmanager

import psycopg
import pytest
import requests

from bench import national
from tools.installation import Installation, eventually, free_port

pytestmark = [pytest.mark.postgres, pytest.mark.xdist_group("failures")]
MONTH = {"month": "2025-07"}
SITES = 20  # four of each distributor's


class Service:
    """One distributor's view of a running installation."""

    def __init__(self, site):
        self.site, self.address = site, f"127.0.0.1:{free_port()}"
        site.env |= {"DPPA_SITES_PER_PART": "1", "DPPA_STUCK_SECONDS": "4", "DPPA_CHORE_SECONDS": "1"}
        self.redis = site.start_redis()
        self.case = national.write_case(site.folder / "case", SITES)
        site.dppa("load", self.case)
        scopes = ("--scopes", "read", "data", "billing", "approve")
        self.clerk, self.chief = (site.dppa("addtoken", name, "EVNNPC", *scopes) for name in ("clerk", "chief"))
        self.database = site.enter_context(psycopg.connect(site.env["DATABASE_URL"], autocommit=True))
        site.start("web", "gunicorn", "--config", "python:dppa.operations.gunicorn", "--bind", self.address, "-w", 1)
        site.start("scheduler", "celery", "-A", "dppa", "beat")
        self.worker = site.start_worker()
        settled = json.loads(site.dppa("settle", self.case, "--month", "2025-07", "--json"))
        self.expected = {bill["site"]: bill["total"] for bill in settled["bills"][::5]}
        assert eventually(lambda: requests.get(f"http://{self.address}/readyz").ok)

    def call(self, path, body=None, token=None):
        headers = {"Authorization": f"Bearer {token or self.clerk}"}
        answer = requests.request(
            "POST" if body else "GET", f"http://{self.address}/api/v1/{path}", json=body, headers=headers
        )
        assert answer.ok, answer.text
        return answer.json() if answer.content else None

    def sql(self, statement):
        return self.database.execute(statement).fetchall()

    def totals(self, path):
        return sorted((row["party"], row["total"]) for row in self.call(path)["results"])

    def finished(self, job):
        assert eventually(lambda: self.call(f"jobs/{job['id']}/")["status"] != "waiting"), self.site.log("worker")
        done = self.call(f"jobs/{job['id']}/")
        assert done["status"] == "done", done
        return done

    @contextmanager
    def stopping(self, table, condition):
        """Whoever inserts such a row waits, until the block ends."""
        self.database.execute(
            "CREATE OR REPLACE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END $$;"
            f"CREATE OR REPLACE TRIGGER pause BEFORE INSERT ON {table} "
            f"FOR EACH ROW WHEN ({condition}) EXECUTE FUNCTION pause()"
        )
        self.sql("SELECT pg_advisory_lock(1)")
        yield
        self.sql("SELECT pg_advisory_unlock(1)")

    def stopped(self):
        waiting = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'advisory' AND datname = current_database()"
        found = eventually(lambda: self.sql(waiting))
        assert found, self.site.log("worker")
        return found[0][0]

    def mid_run(self):
        return self.stopping("billing_draft", "NEW.party = 'S00010'")

    def approval(self):
        reviewed = {**MONTH, "fingerprint": self.call("review/?month=2025-07")["fingerprint"]}
        self.call("review/prepare/", reviewed)
        return self.call("review/approve/", reviewed, self.chief)

    def has_one_whole_run(self, job):
        run = self.finished(job)["run"]
        assert self.totals(f"drafts/?run={run}") == self.totals("drafts/?current=true") == sorted(self.expected.items())

    def kill_worker(self):
        self.site.kill(self.worker)
        self.worker = self.site.start_worker()


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """The tests share it, so each compares with what it found."""
    with Installation(tmp_path_factory.mktemp("service"), postgres=True) as site:
        yield Service(site)


@pytest.mark.parametrize("mishap", ["worker", "connection"])
def test_a_run_that_is_cut_off_resumes_to_the_same_figures(service, mishap):
    before = service.totals("drafts/")
    with service.mid_run():
        job = service.call("runs/", MONTH)
        backend = service.stopped()
        assert service.call("runs/", MONTH)["id"] == job["id"]  # the same run, started twice
        assert service.sql("SELECT count(*) FROM billing_draft WHERE run_id = (SELECT max(id) FROM billing_run)") == [
            (4,)
        ]
        assert service.totals("drafts/") == before
        service.kill_worker() if mishap == "worker" else service.sql(f"SELECT pg_terminate_backend({backend})")
    service.has_one_whole_run(job)
    assert service.finished(job)["restarts"] > 0
    assert len(service.totals("drafts/")) == len(before) + 4


def test_work_asked_for_while_the_broker_is_down_is_done_when_it_returns(service):
    service.site.kill(service.redis)
    job = service.call("runs/", MONTH)
    assert (job["status"], "The broker is down" in service.site.log("web")) == ("waiting", True)
    service.redis = service.site.start_redis()
    service.has_one_whole_run(job)


def test_an_import_during_a_run_is_left_out_of_it_and_then_flagged(service):
    reading = {"meter": national.meter_code(15), "start": "2025-07-01T12:00", "kwh": ["1"]}
    with service.mid_run():
        job = service.call("runs/", MONTH)
        service.stopped()
        version = service.call("readings/", {"series": [reading]})["version"]
    service.has_one_whole_run(job)
    assert [item["party"] for item in service.call("review/?month=2025-07")["items"] if item["stale"]] == ["S00015"]
    service.call(f"imports/{version}/withdraw/", {"reason": "A test"})


def test_a_worker_killed_in_mid_issue_leaves_no_gap_and_no_double(service):
    service.finished(service.call("runs/", MONTH))
    with service.stopping("billing_document", "NEW.sequence = 3"):
        job = service.approval()
        service.stopped()
        service.kill_worker()
        assert service.totals("documents/") == []
    assert service.finished(job)["result"] == {"documents": 4}
    assert service.totals("documents/") == sorted(service.expected.items())
    assert service.sql("SELECT array_agg(sequence ORDER BY sequence) FROM billing_document") == [([1, 2, 3, 4],)]
    service.site.dppa("verify")
