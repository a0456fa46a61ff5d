import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.app.dashboard.visitor import Visitor
from tests.app.server import PATIENCE_SECONDS
from tests.app.service import day_of, small_day
from tests.client.conftest import empty  # noqa: F401
from tests.client.listening import Listening
from vdv_client import Client

IS_REQUIRED = os.environ.get("VDV_TEST_REQUIRE_SERVERS") == "1"
NAMES = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def stocked(tmp_path_factory):
    """The small day, and before it a day with no VIX options."""
    with Listening(tmp_path_factory.mktemp("home")) as service, Client(service.url) as client:
        service.client = client
        service.spx_only = client.calibrate(day_of("SPX"), as_of="2025-06-03T16:00:00-04:00")
        service.report = client.calibrate(small_day())
        yield service


@pytest.fixture(scope="module")
def page():
    """One for all, as a new window costs seconds. Each service is its own origin, so they share no key or cache."""
    program = next(filter(None, map(shutil.which, NAMES)), None)
    if program is None:
        (pytest.fail if IS_REQUIRED else pytest.skip)("Chromium is not on PATH")
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        page = browser.new_page(reduced_motion="reduce")
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        yield page
        browser.close()


@pytest.fixture
def visitor(page):
    """The test fails on a console error, or on a request to another origin."""
    page.set_viewport_size({"width": 1366, "height": 768})
    with Visitor(page) as visitor:
        yield visitor
    assert visitor.faults == []
