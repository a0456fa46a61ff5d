"""Greeks, portfolios, scenarios, and risk by market quote."""
