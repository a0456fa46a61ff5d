"""The joint fit's residuals that do not come from quotes: how the market moves, and what it looks like later on."""
