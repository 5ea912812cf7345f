"""Point clouds from a laser scanner or another photogrammetry program."""
