import os
from pathlib import Path

import pytest
from hypothesis import settings

import vdv

# A developer's own VDV_DATABASE_URL must never receive test data.
for name in list(os.environ):
    if name.upper().startswith("VDV_") and not name.startswith("VDV_TEST_"):
        del os.environ[name]
# Otherwise every server would load its latest calibration in the background, racing with the test that uses it.
os.environ["VDV_PREPARE"] = "false"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_market():
    """The folder of real quotes. They are vendor data, so they lie beside the checkout and not in it."""
    return present(Path(__file__).parents[2] / "shared" / "market")


def present(folder):
    if not folder.is_dir():
        is_expected = os.environ.get("VDV_TEST_REQUIRE_MARKET") == "1"
        (pytest.fail if is_expected else pytest.skip)("real market data (../shared/market) is absent")
    return folder


@pytest.fixture(scope="session")
def lv_vix():
    """The paper's model on the synthetic sample day."""
    return vdv.calibrate(vdv.sample_snapshot(), model="lv-vix")


@pytest.fixture(scope="session")
def joint():
    """The joint model on the synthetic sample day."""
    return vdv.calibrate(vdv.sample_snapshot())


@pytest.fixture(scope="session", params=["lv_vix", "joint"])
def calibration(request):
    return request.getfixturevalue(request.param)
