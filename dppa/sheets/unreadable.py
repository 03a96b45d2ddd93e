"""A workbook's cell that is not empty, and yet gives no value. It is refused only where its value is needed."""

from dataclasses import dataclass

from dppa.language.messages import Message, msg

_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"


@dataclass(frozen=True)
class Unreadable:
    column: int
    is_merged: bool = False  # Otherwise it is a formula that was never calculated.

    def __str__(self) -> str:
        return "↑" if self.is_merged else "=…"

    def problem(self, row: int) -> Message:
        cell = f"{letters_of(self.column)}{row}"
        if self.is_merged:
            return msg(
                "cell {cell} is merged with another, so their figure may be a sum or the value of each. "
                "Unmerge them, and give each its own.",
                cell=cell,
            )
        return msg(
            "cell {cell} has a formula whose result is not stored. Open the workbook in Excel, and save it again.",
            cell=cell,
        )


def letters_of(column: int) -> str:
    """As a spreadsheet names it. The first is 0."""
    before, last = divmod(column, len(_LETTERS))
    return (letters_of(before - 1) if before else "") + _LETTERS[last]


def column_at(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * len(_LETTERS) + _LETTERS.index(letter) + 1
    return number - 1
