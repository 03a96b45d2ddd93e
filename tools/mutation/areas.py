"""The code that is mutated, and the tests that should notice. A survivor runs all of them, so the lists are short."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Area:
    code: list[str]
    tests: list[str]


AREAS = {
    "payments": Area(
        code=[f"billing/money/{name}.py" for name in ("balances", "bank_statements", "disputes", "payments")],
        tests=["tests/money"],
    ),
    "issuing": Area(
        code=[f"billing/documents/{name}.py" for name in ("amounts", "issuing", "review", "verifying")],
        tests=["tests/commands/test_issuing.py", "tests/commands/test_parts.py", "tests/issuing"],
    ),
    "rights": Area(
        code=[
            *(f"dppa/accounts/{name}.py" for name in ("access", "audiences", "joining", "models", "tokens")),
            "api/gate.py",
            "billing/intake/permissions.py",
        ],
        tests=[
            "tests/registration/test_accounts.py",
            "tests/api/test_conventions.py",
            "tests/intake/test_rate_pages.py",
            "tests/intake/test_uploads.py",
            "tests/rights",
        ],
    ),
    "engine": Area(
        code=["dppa/settlement/*"],
        tests=[
            "tests/engine",
            "tests/commands/test_scenarios.py",
            "tests/registration/test_zones.py",
            "tests/statutory/test_wires.py",
        ],
    ),
}
