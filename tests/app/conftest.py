import pytest

from tests.app.databases import database, postgres, settings  # noqa: F401
from tests.app.server import serve  # noqa: F401
from tests.app.service import Service, remembered  # noqa: F401
from vdv.sample import sample_bytes
from vdv_storage.database import Database
from vdv_storage.migrate import migrate
from vdv_storage.settings import Settings


@pytest.fixture
def service(settings, database):  # noqa: F811
    """An empty service, on each kind of database."""
    with Service(settings, database) as service:
        yield service


@pytest.fixture(scope="session")
def from_library(joint):
    """What `calibrated` should hold, made without the service."""
    return joint


@pytest.fixture(scope="session")
def calibrated(tmp_path_factory):
    """A service that holds the sample's calibration, for tests that store nothing."""
    own_settings = Settings(home=tmp_path_factory.mktemp("home"), max_instruments=1000)
    own_database = Database(own_settings)
    migrate(own_database)
    with Service(own_settings, own_database) as service:
        service.job = service.calibrate(sample_bytes())
        assert service.job["status"] == "succeeded", service.job["error"]
        yield service
    own_database.close()
