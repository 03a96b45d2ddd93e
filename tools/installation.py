"""The product as separate processes, with a database and a broker of their own. For tests and the benchmark."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg

BIN = Path(sys.executable).parent
Process = subprocess.Popen[bytes]


def eventually(condition: Callable[[], object], seconds: int = 60) -> object:
    for _ in range(seconds * 10):
        with suppress(OSError):
            if found := condition():
                return found
        time.sleep(0.1)
    return False


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Installation(ExitStack):
    """With `postgres`, it makes a database on the server that DATABASE_URL names, and drops it at the end."""

    def __init__(self, folder: Path, *, postgres: bool = False) -> None:
        super().__init__()
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("DJANGO", "DATABASE", "CELERY", "DPPA"))}
        self.env = {**inherited, "DPPA_HOME": str(folder / "home"), "LC_ALL": "C.UTF-8"}
        self.env.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed product is not compiled anew at each start.
        if postgres:
            self.env["DATABASE_URL"] = self._new_database()

    def _new_database(self) -> str:
        server, name = os.environ["DATABASE_URL"], f"dppa_own_{uuid4().hex}"

        def execute(statement: str) -> None:
            with psycopg.connect(server, autocommit=True) as connection:
                connection.execute(statement)

        execute(f"CREATE DATABASE {name}")
        self.callback(execute, f"DROP DATABASE {name} WITH (FORCE)")
        return urlsplit(server)._replace(path=f"/{name}").geturl()

    def dppa(self, *arguments: object, status: int = 0) -> str:
        return self._run([str(BIN / "dppa"), *map(str, arguments)], status)

    def python(self, module: str, *arguments: object) -> str:
        return self._run([sys.executable, "-m", module, *map(str, arguments)], 0)

    def _run(self, command: list[str], status: int) -> str:
        done = subprocess.run(command, env=self.env, cwd=self.folder, capture_output=True, text=True, timeout=900)
        assert done.returncode == status, done.stderr
        return (done.stderr if status == 1 else done.stdout).strip()

    def start(self, name: str, program: str, *arguments: object) -> Process:
        """Its output goes to `log(name)`."""
        command = [str(BIN / program) if (BIN / program).exists() else program, *map(str, arguments)]
        output = self.enter_context((self.folder / f"{name}.log").open("a"))
        process = subprocess.Popen(
            command, env=self.env, cwd=self.folder, stdout=output, stderr=output, start_new_session=True
        )
        self.callback(self.kill, process)
        return process

    def kill(self, process: Process) -> None:
        if process.returncode is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text()

    def start_redis(self) -> Process:
        """On the same port each time."""
        self.env.setdefault("CELERY_BROKER_URL", f"redis://127.0.0.1:{free_port()}/0")
        port = urlsplit(self.env["CELERY_BROKER_URL"]).port
        process = self.start("redis", "redis-server", "--port", port, "--bind", "127.0.0.1", "--save", "")
        assert eventually(lambda: self.enter_context(socket.create_connection(("127.0.0.1", port))))
        return process

    def start_worker(self, name: str = "worker") -> Process:
        options = (
            "--concurrency",
            1,
            "--loglevel",
            "INFO",
            "--without-mingle",
            "--without-gossip",
            "--without-heartbeat",
        )
        return self.start(name, "celery", "-A", "dppa", "worker", *options)
