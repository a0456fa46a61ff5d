"""Data for charts of a calibration: model and market smiles, the model on a coarse grid, and values at fixed tenors."""
