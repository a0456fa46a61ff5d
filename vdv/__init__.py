"""Joint SPX/VIX calibration and pricing with the VIX-Derived Volatility model."""
