"""Private: the laboratory instrument: two cameras on a rail and an array of point sources."""
