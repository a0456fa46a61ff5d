"""Instruments as a desk asks for them: by symbol, tenor or delta, as structures and funds, or with a term to solve.

`tickets` reads one, `strikes` and `solving` fill in its terms at a valuation, and `blotter` prices a list of them.
"""
