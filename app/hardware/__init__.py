"""The rail, the cameras, and the sequence of a scan."""
