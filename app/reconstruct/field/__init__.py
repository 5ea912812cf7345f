"""A module in the field, from the receiver's dark reflection (Montecchi et al. 2010)."""
