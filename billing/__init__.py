"""What is owed: runs, drafts, the data that feeds them, and the demo."""
