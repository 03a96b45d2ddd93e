"""The command as a real process, in the checkout and from a wheel."""

import os
import re
import subprocess
import sys
import sysconfig
import venv
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.cases import MILL_TOTAL, ROOT

MANAGE = [sys.executable, str(ROOT / "manage.py")]


@pytest.fixture
def environment(home):
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith(("DATABASE_", "DJANGO_", "LANG", "LC_", "PYTHON"))
    }
    return {**inherited, "DPPA_HOME": str(home)}


@pytest.fixture
def run(environment, tmp_path):
    def start(*arguments, command=MANAGE, **more):
        line = [*command, *map(str, arguments)]
        return subprocess.run(
            line, env=environment | more, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False
        )

    return start


@contextmanager
def serving(command, environment, folder):
    with subprocess.Popen(command, env=environment, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            yield lambda path: build_opener(ProxyHandler({})).open(address + path, timeout=30).read()
        finally:
            server.terminate()


@pytest.mark.slow
def test_settle_writes_nothing_and_load_sets_up_its_own_database(run, case, home, environment, tmp_path):
    assert f"{MILL_TOTAL:,}" in run("settle", case(), "--month", "2025-07").stdout
    assert not home.exists()
    assert run("load", case()).returncode == 0
    assert f"{MILL_TOTAL:,}" in run("run", "--month", "2025-07").stdout
    with serving([*MANAGE, "serve", "--port", "0"], environment, tmp_path) as get:
        assert "Đăng nhập" in get("").decode()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "more", "status", "words"),
    [
        (["settle", "nowhere", "--month", "2025-07"], {}, 1, "no such file"),
        (["settle", "nowhere", "--month", "July"], {}, 2, "Write it as 2025-07"),
        (["bill"], {}, 2, "usage: dppa COMMAND"),
        (["imports"], {"DPPA_RULES": "other"}, 2, "DPPA_RULES cannot be"),
        (["imports"], {"DPPA_HOME": str(ROOT / "README.md")}, 1, "Check the path"),
    ],
)
def test_exit_statuses_come_without_a_traceback(run, arguments, more, status, words):
    outcome = run(*arguments, **more)
    assert (outcome.returncode, words in outcome.stderr, "Traceback" in outcome.stderr) == (status, True, False)


@pytest.mark.packaging
def test_the_wheel_works_outside_the_checkout(run, case, home, environment, tmp_path):
    pip = [sys.executable, "-m", "pip"]
    assert run("wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, ROOT, command=pip).returncode == 0
    venv.create(tmp_path / "env")
    installed = run(
        "--python", tmp_path / "env/bin/python", "install", "--no-deps", *tmp_path.glob("*.whl"), command=pip
    )
    assert installed.returncode == 0
    # The dependencies are borrowed. Python does not follow the borrowed folder's link to the checkout.
    [packages] = (tmp_path / "env").glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    command = [str(tmp_path / "env/bin/dppa")]
    where = run("-c", "import dppa; print(dppa.__file__)", command=[tmp_path / "env/bin/python"])
    assert Path(where.stdout.strip()).is_relative_to(packages)

    assert "Tổng cộng" in run("settle", case(), "--month", "2025-07", "--language", "vi", command=command).stdout
    real = {**environment, "DATABASE_URL": f"sqlite:///{home}/real.sqlite3"}
    with serving([*command, "demo", "--port", "0"], real, tmp_path) as get:
        assert "Bản dùng thử" in get("").decode()
        assert b"@font-face" in get("static/portal/base.css")
        assert get("static/fonts/SourceSansPro-Regular.ttf")
    assert not home.exists()
