"""Holds each real calibration part of the way through, for as long as the folder TEST_GATE holds a file `closed`.

Python runs this at start-up when its folder is on PYTHONPATH. A held worker leaves a file named after its process.
"""

import os
import sys
import time
from pathlib import Path

if "workers.local" in sys.orig_argv:
    import vdv

    GATE, calibrate = Path(os.environ["TEST_GATE"]), vdv.calibrate

    def held(snapshot, *, progress, **options):
        def report(stage, fraction):
            progress(stage, fraction)
            while fraction > 0 and (GATE / "closed").exists():
                (GATE / f"{os.getpid()}.held").touch()
                time.sleep(0.02)

        return calibrate(snapshot, progress=report, **options)

    vdv.calibrate = held
