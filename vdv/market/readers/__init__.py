"""Market data as desks have it.

`containers` turns bytes into grids of cells, `header` finds the table in a grid and its layout, one of the `layouts`
reads that table, and `together` gives the files of one snapshot their time. To add a vendor, add a layout.
"""
