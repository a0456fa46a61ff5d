"""Positions as a desk's own system or a broker exports them.

`sheet` chooses the sheet and the separator, and `sections` splits its rows at each header, which `columns` recognises.
In a section of positions, `asides` finds the rows that are not positions. `rows` makes a position of each other row,
with the help of `cells`, `contracts` and `sizes`. `reading` runs these steps.
"""
