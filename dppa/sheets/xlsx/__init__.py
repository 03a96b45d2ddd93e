"""Reading an xlsx file's cells with their formats and formulas.

python-calamine tells neither, and openpyxl takes ten times as long. Seeded tests hold this to openpyxl's result.
"""

# For use outside this package, by module.
PUBLIC = {
    "book": "Book",
    "sheet": "read_sheet",
}
