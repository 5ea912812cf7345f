"""The optics of the lessons, put together from those that measure real modules."""
