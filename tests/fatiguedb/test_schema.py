from io import StringIO

from django.core.management import call_command


def test_the_openapi_schema_is_valid_and_complete(db, client):
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=StringIO())
    paths = client.get("/api/v1/schema/?format=json").json()["paths"]
    assert {"/api/v1/series/", "/api/v1/imports/", "/api/v1/bench/tests/{key}/finish/"} < set(paths)


def test_an_unknown_api_route_is_json(db, client):
    reply = client.get("/api/v1/nothing/")
    assert (reply.status_code, list(reply.json())) == (404, ["detail"])
