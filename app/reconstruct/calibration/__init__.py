"""Private: the three calibrations of the lab instrument: lens, pose and water."""
