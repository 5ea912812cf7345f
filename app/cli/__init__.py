"""Private: the commands. No mathematics."""
