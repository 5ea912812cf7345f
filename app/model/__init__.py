"""Private: typed values that every other part shares. NumPy only."""
