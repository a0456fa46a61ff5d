"""The service around the vdv library: HTTP routes, storage and the `vdv` command."""
