import socket

import pytest

from tests.app.service import QUICK, small_day
from tests.client.listening import Listening
from vdv_client import Client


@pytest.fixture
def empty(tmp_path):
    with Listening(tmp_path / "home") as service:
        yield service


@pytest.fixture(scope="session")
def stocked(tmp_path_factory):
    """Its latest calibration is the joint model's, of a small day. Tests may add others that are not the latest."""
    with Listening(tmp_path_factory.mktemp("home")) as service, Client(service.url) as client:
        service.report = client.calibrate(small_day())
        service.quick = client.calibrate(small_day(), **QUICK)
        yield service


@pytest.fixture(scope="session")
def client(stocked):
    with Client(stocked.url) as client:
        yield client


@pytest.fixture
def closed_port():
    """The address of a port that the test holds, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"
