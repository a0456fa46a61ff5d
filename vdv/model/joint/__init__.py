"""`lv-vix-joint`, the default model. `factor` states its equations."""
