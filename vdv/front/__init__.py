"""What a user holds: a `Calibration`, which is a stored fit joined to pricing and risk, and the ways to make one."""
