"""Photogrammetry: the places of targets, from photos whose poses are unknown."""
