"""Operating a rig, real or virtual: from its description to a measured scan."""
