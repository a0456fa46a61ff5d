"""News of jobs and calibrations, as it happens."""
