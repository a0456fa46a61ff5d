"""Each route of the OpenAPI document is covered, so a new one is tested without being named here."""

import re

import pytest
from fastapi import routing

from tests.app.service import Service, bearer, problem

PUBLIC = {("get", "/healthz"), ("get", "/readyz")}
WRITE = {
    ("post", "/snapshots"),
    ("post", "/snapshots/backfill"),
    ("post", "/snapshots/{snapshot_id}/recalibrate"),
    ("post", "/jobs/{job_id}/cancel"),
    ("post", "/calibrations/{calibration_id}/withdraw"),
    ("post", "/calibrations/{calibration_id}/restore"),
}
UNLISTED = r"/|/docs(/oauth2-redirect)?|/openapi\.json|/static-offline-docs|/dashboard/.*"


def operations(service):
    paths = service.read("/openapi.json")["paths"]
    return {(method, path): operation for path in paths for method, operation in paths[path].items()}


def test_each_route_needs_the_key_that_it_should(service, database):
    routes = operations(service)
    assert routes.keys() > PUBLIC | WRITE
    read, write = bearer(database, "read"), bearer(database, "write")
    wrong = {"Authorization": write["Authorization"][:-1]}

    for route, operation in routes.items():
        method, path = route
        url = re.sub(r"{\w+}", "0", path).replace("/events", "/events?seconds=0")
        statuses = [service.request(method, url, headers=key).status_code for key in ({}, wrong, read, write)]
        refusals = [status if status in (401, 403) else None for status in statuses]
        assert max(statuses) < 500, route
        if route in PUBLIC:
            assert (refusals, operation.get("security")) == ([None] * 4, None), route
        else:
            assert refusals == [401, 401, 403 if route in WRITE else None, None], route
            assert {tuple(way) for way in operation["security"]} == {("key",)}, route  # An older FastAPI repeats it.
            assert {"401", "403"} <= operation["responses"].keys(), route


def test_only_pages_and_their_files_are_outside_the_document(service, database):
    listed = {path for _, path in operations(service)}
    flattened = getattr(routing, "iter_route_contexts", iter)  # An older FastAPI's list is flat already.
    outside = {route.path for route in flattened(service.app.routes)} - listed
    assert [path for path in outside if not re.fullmatch(UNLISTED, path)] == []
    bearer(database, "read")
    assert [service.get(path).status_code for path in ("/", "/docs", "/openapi.json")] == [200] * 3


def test_only_a_bearer_header_carries_a_key(service, database):
    key = bearer(database, "read")["Authorization"].split()[1]
    for header in (key, f"Basic {key}", "Bearer", "Bearer \xe9".encode("latin-1"), f"Bearer {key.upper()}"):
        response = service.get("/jobs", headers={"Authorization": header})
        assert key not in problem(response, 401)["detail"]
        assert response.headers["WWW-Authenticate"] == "Bearer"
    assert service.get("/jobs", headers={"Authorization": f"bearer  {key}"}).status_code == 200


def test_a_service_beyond_loopback_is_closed_even_with_no_key_stored(settings, database):
    problem(Service(settings, database, exposed=True).get("/jobs"), 401)


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
class TestWithoutAKey:
    def test_only_loopback_names_are_served(self, service):
        for host in ("localhost", "LOCALHOST:8000", "127.0.0.1:1", "[::1]:8000", "vdv.localhost"):
            assert service.get("/jobs", headers={"Host": host}).status_code == 200, host
        for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example", "a@localhost", "10.0.0.1"):
            assert "VDV_ALLOWED_HOSTS" in problem(service.get("/jobs", headers={"Host": host}), 403)["detail"]

    def test_only_its_own_pages_may_call(self, service):
        assert service.get("/jobs", headers={"Origin": "http://localhost"}).status_code == 200
        for origin in ("https://other.example", "http://localhost:3000", "null", ""):
            assert "VDV_CORS_ORIGINS" in problem(service.post("/snapshots", headers={"Origin": origin}), 403)["detail"]

    def test_a_proxys_name_can_be_allowed(self, settings, database):
        service = Service(settings, database, allowed_hosts=("vdv.example",))
        for host in ("vdv.example", "127.0.0.1:8000"):
            assert service.get("/jobs", headers={"Host": host, "Origin": "https://vdv.example"}).status_code == 200
        problem(service.get("/jobs", headers={"Host": "vdv.example", "Origin": "https://vdv.example:3000"}), 403)

    def test_a_listed_origin_gets_cors_headers_and_others_do_not(self, settings, database):
        service, desk = Service(settings, database, cors_origins=("https://desk.example",)), "https://desk.example"
        preflight = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
        assert service.get("/jobs", headers={"Origin": desk}).headers["Access-Control-Allow-Origin"] == desk
        key = bearer(database, "read")
        assert service.options("/price", headers=preflight | {"Origin": desk}).status_code == 200
        other = service.get("/jobs", headers=key | {"Origin": "https://other.example"})
        assert (other.status_code, other.headers.get("Access-Control-Allow-Origin")) == (200, None)

    def test_every_origin_is_allowed_only_once_there_is_a_key(self, settings, database):
        service, stranger = Service(settings, database, cors_origins=("*",)), {"Origin": "https://other.example"}
        problem(service.get("/jobs", headers=stranger), 403)
        answer = service.get("/jobs", headers=stranger | {"Host": "vdv.example"} | bearer(database, "read"))
        assert (answer.status_code, answer.headers["Access-Control-Allow-Origin"]) == (200, "*")
