"""Jobs as clients see them. `workers.queue` moves them from state to state."""
