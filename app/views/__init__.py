"""Private: the pages of the 3D app. No mathematics."""
