"""Structured light: stripes projected on a matt cover give a trough's heights."""
