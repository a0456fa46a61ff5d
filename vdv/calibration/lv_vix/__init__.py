"""`lv-vix`: the paper's model, calibrated one market at a time."""
