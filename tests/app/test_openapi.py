import re

import jsonschema
import pytest

from tests.app.service import small_day


def conforms(value, schema, document):
    jsonschema.validate(value, schema | {"components": document["components"]})


def first_example(holder):
    return next(iter(holder["examples"].values()))["value"]


@pytest.mark.usefixtures("remembered")
@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)  # The fuzzing test runs them on Postgres.
def test_every_route_runs_on_its_examples_and_answers_by_its_schema(service):
    document = service.read("/openapi.json")
    ids = {"position": 0}  # The first route, POST /snapshots, gives the rest.

    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            given = [parameter for parameter in operation.get("parameters", []) if "examples" in parameter]
            in_path, in_query = (
                {parameter["name"]: first_example(parameter) for parameter in given if parameter["in"] == place}
                for place in ("path", "query")
            )
            body = None
            if "requestBody" in operation:
                content = operation["requestBody"]["content"]["application/json"]
                conforms(body := first_example(content), content["schema"], document)

            if path.endswith("/cancel"):
                in_path["job_id"] = service.submit(small_day(), force=True)["job_id"]

            if path.endswith("/changes"):  # The examples make only one calibration.
                in_query["from"] = "latest"

            response = service.request(method, path.format(**ids | in_path), params=in_query, json=body)

            assert response.is_success, (method, path, response.text)
            media_type = response.headers["content-type"].split(";")[0]
            promised = operation["responses"][str(response.status_code)]["content"][media_type]
            if media_type == "application/json":
                conforms(response.json(), promised["schema"], document)
                assert not [result for result in response.json().get("results", []) if "error" in result]
            if response.status_code == 202:
                service.work()
                if "Location" in response.headers:
                    ids |= response.json() | {"calibration_id": service.read("/calibrations/latest")["id"]}


def test_every_reference_resolves_and_refusals_are_problems(calibrated):
    response = calibrated.get("/openapi.json")
    document = response.json()
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', response.text)) <= set(document["components"]["schemas"])
    assert "HTTPValidationError" not in response.text
    promised = document["paths"]["/jobs"]["get"]["responses"]["422"]["content"]["application/problem+json"]
    conforms(calibrated.get("/jobs?status=lost").json(), promised["schema"], document)


def test_the_docs_page_loads_only_from_this_server(calibrated):
    assets = re.findall(r'(?:src|href)="([^"]+)"', calibrated.get("/docs").text)
    assert len(assets) >= 2
    for asset in assets:
        assert re.match(r"/\w", asset)
        assert calibrated.get(asset).status_code == 200
