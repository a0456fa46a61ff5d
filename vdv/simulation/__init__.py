"""Monte Carlo paths of SPX and VIX, and what is measured or priced on them."""
