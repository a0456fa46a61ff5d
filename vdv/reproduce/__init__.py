"""Every figure, table and number of the paper, worked again. `vdv reproduce` is the interface."""
