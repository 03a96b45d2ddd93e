"""The arithmetic of bills and statements. No Django, no files, no clock."""
