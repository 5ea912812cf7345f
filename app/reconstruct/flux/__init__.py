"""The flux under a Fresnel receiver, from a travelling bar of cells."""
