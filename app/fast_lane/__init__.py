"""The fast lane: shortcuts that let `/price` skip FastAPI's router, and read the database's stamp without a thread.

The stamp is a token that changes whenever calibrations or keys do. `VDV_FAST_LANE=false` turns the shortcuts off, and
no response changes. benchmarks/fast_lane.py measures the time that they save.
"""
