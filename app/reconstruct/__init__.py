"""Private: the measuring methods, each from its own input to a surface."""
