"""A case: everything needed to settle, as a folder of tables or one workbook."""
