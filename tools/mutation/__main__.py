"""Mutates one area, and writes its survivors to build/mutants/AREA.diff. Run again, it does only what has changed."""

import os
from argparse import ArgumentParser
from collections import Counter

from mutmut.__main__ import cli
from mutmut.configuration import config
from mutmut.mutation.data import SourceFileMutationData
from mutmut.mutation.diff_apply import get_diff_for_mutant
from mutmut.stats import status_by_exit_code
from mutmut.utils.file_utils import walk_mutatable_files

from tools.mutation.areas import AREAS
from tools.mutation.operators import extend_mutmut

_CAUGHT = ("killed", "timeout")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("area", choices=AREAS)
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--report", action="store_true", help="only report on the last run")
    options = parser.parse_args()
    os.environ.pop("DATABASE_URL", None)
    _configure(options.area)
    if not options.report:
        extend_mutmut()
        cli(["run", "--max-children", str(options.processes)], standalone_mode=False)
    _report(options.area)


def _configure(name: str) -> None:
    """The rest is in pyproject.toml."""
    settings = config()
    settings.only_mutate = AREAS[name].code
    settings.pytest_add_cli_args_test_selection = [AREAS[name].tests]
    settings.mutants_dir /= name
    settings.resolved_mutated_source_paths = [(settings.mutants_dir / path).resolve() for path in settings.source_paths]


def _report(name: str) -> None:
    statuses = Counter[str]()
    survivors = []
    for path in walk_mutatable_files():
        results = SourceFileMutationData(path=path)
        results.load()
        for mutant, exit_code in results.exit_code_by_key.items():
            status = status_by_exit_code[exit_code]
            statuses[status] += 1
            if status not in _CAUGHT:
                survivors.append(f"# {mutant}: {status}\n{get_diff_for_mutant(mutant, path=path)}\n")
    listing = config().mutants_dir.with_suffix(".diff")
    listing.write_text("\n".join(survivors), encoding="utf-8")
    caught = sum(statuses[status] for status in _CAUGHT)
    print(f"{name}: {caught} of {statuses.total()} caught ({caught / statuses.total():.0%}). The rest: {listing}")


if __name__ == "__main__":
    main()
