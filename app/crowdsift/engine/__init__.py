"""Internal. The mathematics: arrays in, arrays out, with no I/O, clock or global random state."""
