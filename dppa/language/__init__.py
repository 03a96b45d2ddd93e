"""Messages, numbers and dates in Vietnamese and English, for code that runs without Django."""
