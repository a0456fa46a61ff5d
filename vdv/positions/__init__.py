"""Positions as a desk's own system or a broker exports them.

`sheet` chooses the sheet and the separator, and `sections` splits its rows at each header, which `columns` knows. In a
section of positions, `asides` finds the rows that are none. `rows` makes a position of each of the others, with the
help of `cells`, `contracts` and `sizes`. `reading` joins them.
"""
