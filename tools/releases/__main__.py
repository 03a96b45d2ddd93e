"""Records a commit as the next release, in tests/releases. DATABASE_URL must name a PostgreSQL server."""

import os
import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

from tools.installation import Installation
from tools.releases.stored import SETTINGS, pack

ROOT = Path(__file__).parents[2]
RELEASES = ROOT / "tests" / "releases"
_PRODUCT = ("api", "billing", "contracts", "dppa", "templates")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    commit = _git("rev-parse", "--verify", f"{parser.parse_args().commit}^{{commit}}")
    recorded = [path.read_text().strip() for path in RELEASES.glob("*/commit.txt")]
    if commit in recorded:
        sys.exit(f"{commit} is recorded already, and a record never changes.")
    if not os.environ.get("DATABASE_URL", "").startswith("postgres"):
        sys.exit("Set DATABASE_URL to a PostgreSQL server on which a scratch database may be made.")
    with tempfile.TemporaryDirectory() as scratch:
        record = _record(commit, Path(scratch))
        target = shutil.copytree(record, RELEASES / str(len(recorded) + 1))
    print(f"Recorded {commit} in {target.relative_to(ROOT)}. Commit that folder.")


def _git(*arguments: str) -> str:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def _record(commit: str, scratch: Path) -> Path:
    code = scratch / "code"
    _git("archive", f"--output={scratch / 'code.tar'}", commit, *_PRODUCT)
    shutil.unpack_archive(scratch / "code.tar", code, filter="data")
    record = scratch / "record"
    record.mkdir()
    (record / "commit.txt").write_text(f"{commit}\n")
    for database in ("sqlite", "postgresql"):
        with Installation(scratch / database, postgres=database == "postgresql") as site:
            # The release's own code comes first on the path, and these tools after it.
            site.env |= {**SETTINGS, "PYTHONPATH": f"{code}{os.pathsep}{ROOT}"}
            if database == "sqlite":
                site.python("tools.releases.recording", "interface", record)
            site.python("tools.releases.recording", "data", site.folder)
            site.dppa("verify")
            pack(site, record / f"{database}.tar.xz")
    return record


if __name__ == "__main__":
    main()
