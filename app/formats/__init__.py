"""Private: every file that is read or written."""
