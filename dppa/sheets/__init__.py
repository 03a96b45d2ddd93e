"""Reading and writing the CSV and Excel files that users bring. No Django."""
