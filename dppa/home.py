"""The folder in which an installation keeps its data."""

import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path


def make_home(home: Path) -> None:
    home.mkdir(mode=0o700, parents=True, exist_ok=True)


@cache
def secret_key(home: Path) -> str:
    """Made on first use, so that no two installations share one and `dppa settle` writes nothing."""
    path = home / "secret-key"
    if not path.exists():
        make_home(home)
        with tempfile.NamedTemporaryFile("w", dir=home) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)  # Of two processes that race, one key wins, and whole.
    return path.read_text().strip()
