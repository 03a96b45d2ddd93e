"""The code that is mutated, and the folder of tests that should notice. A survivor runs all of it, so keep it quick."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Area:
    code: list[str]
    tests: str


AREAS = {
    "payments": Area(
        code=[
            "billing/debts.py",
            *(f"billing/money/{name}.py" for name in ("arrivals", "bank_rows", "disputes", "payments", "requests")),
        ],
        tests="tests/money",
    ),
    "issuing": Area(
        code=[
            f"billing/documents/{name}.py" for name in ("amounts", "issuing", "payment_terms", "review", "verifying")
        ],
        tests="tests/issuing",
    ),
    "rights": Area(
        code=[
            *(f"dppa/accounts/{name}.py" for name in ("access", "audiences", "joining", "models", "tokens")),
            "api/gate.py",
            "billing/intake/permissions.py",
        ],
        tests="tests/rights",
    ),
    "engine": Area(code=["dppa/settlement/*"], tests="tests/engine"),
}
