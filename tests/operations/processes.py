"""The product as separate processes, with a database and a broker that belong to one test."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg

BIN = Path(sys.executable).parent


def eventually(condition, seconds=60):
    for _ in range(seconds * 10):
        with suppress(OSError):
            if found := condition():
                return found
        time.sleep(0.1)
    return False


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Installation(ExitStack):
    def __init__(self, folder, *, postgres=False):
        super().__init__()
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("DJANGO", "DATABASE", "CELERY", "DPPA"))}
        self.env = {**inherited, "DPPA_HOME": str(folder / "home"), "LC_ALL": "C.UTF-8"}
        if postgres:
            self.env["DATABASE_URL"] = self._new_database()

    def _new_database(self):
        server, name = os.environ["DATABASE_URL"], f"dppa_own_{uuid4().hex}"

        def execute(statement):
            with psycopg.connect(server, autocommit=True) as connection:
                connection.execute(statement)

        execute(f"CREATE DATABASE {name}")
        self.callback(execute, f"DROP DATABASE {name} WITH (FORCE)")
        return urlsplit(server)._replace(path=f"/{name}").geturl()

    def dppa(self, *arguments, status=0):
        command = [BIN / "dppa", *map(str, arguments)]
        done = subprocess.run(command, env=self.env, cwd=self.folder, capture_output=True, text=True, timeout=120)
        assert done.returncode == status, done.stderr
        return (done.stderr if status == 1 else done.stdout).strip()

    def start(self, name, *command):
        """Its output goes to `log(name)`."""
        program = BIN / command[0] if (BIN / command[0]).exists() else command[0]
        output = self.enter_context((self.folder / f"{name}.log").open("a"))
        process = subprocess.Popen(
            [program, *map(str, command[1:])],
            env=self.env,
            cwd=self.folder,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        self.callback(self.kill, process)
        return process

    def kill(self, process):
        if process.returncode is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def start_redis(self):
        """On the same port each time."""
        self.env.setdefault("CELERY_BROKER_URL", f"redis://127.0.0.1:{free_port()}/0")
        port = urlsplit(self.env["CELERY_BROKER_URL"]).port
        process = self.start("redis", "redis-server", "--port", port, "--bind", "127.0.0.1", "--save", "")
        assert eventually(lambda: socket.create_connection(("127.0.0.1", port)).close() is None)
        return process
