"""A live stream of events about jobs and calibrations."""
