"""Writes examples/july-2025 again."""

from pathlib import Path

from billing.demo.cases import write_example

if __name__ == "__main__":
    write_example(Path(__file__).parent.parent / "examples" / "july-2025")
