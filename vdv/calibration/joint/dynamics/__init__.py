"""The rows of the joint fit that quotes do not supply: how the market moves, and what it looks like later on."""
