"""A book's value, risk, scenarios and explained profit, and vol surfaces."""
