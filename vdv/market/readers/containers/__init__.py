"""From a file's bytes to grids of cells, within the limits. Nothing here knows what the cells mean."""
