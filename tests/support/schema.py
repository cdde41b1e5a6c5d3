"""An API client that holds every answer, in every test, to the published schema."""

import re
import threading
from functools import cache

from django.urls import resolve
from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match
from rest_framework.test import APIClient

from outages.platform.api.views import schema_document

_building = threading.Lock()


def closed(schema):
    """A published object may gain fields. A test's may have none that is not described."""
    if isinstance(schema, list):
        return [closed(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    is_object = schema.get("type") == "object" and "properties" in schema
    inner = {name: closed(each) for name, each in schema.items()}
    return {"additionalProperties": False} | inner if is_object else inner


@cache
def operations():
    document = closed(schema_document())
    paths = {re.sub(r"\{\w+\}", "{}", path): each for path, each in document["paths"].items()}
    return paths, document["components"]


def check(method, path, answer):
    match = resolve(path)
    if match.namespace != "api" or answer.status_code == 405:
        return
    with _building:  # The generator is not safe for the threads of a race.
        paths, components = operations()
    template = re.sub(r"\(\?P<\w+>[^)]*\)", "{}", match.route).replace("^", "").rstrip("$")
    described = paths[f"/{template}"][method.lower()]["responses"]
    place = f"{method} {path} gave {answer.status_code}"
    assert str(answer.status_code) in described, f"{place}, which the schema does not list"
    content = described[str(answer.status_code)].get("content", {})
    media = answer.get("Content-Type", "").partition(";")[0]
    assert not content or media in content or "*/*" in content, f"{place} as {media}"
    if schema := content.get(media, {}).get("schema"):
        validator = Draft202012Validator(schema | {"components": components})
        faults = {
            f"{re.sub(r'[0-9]+', '', fault.json_path)}: {fault.message[:100]}"
            for fault in (best_match([each]) for each in validator.iter_errors(answer.json()))
        }
        assert not faults, f"{place} against the schema: {sorted(faults)}"


class CheckedClient(APIClient):
    def request(self, **request):
        answer = super().request(**request)
        check(request["REQUEST_METHOD"], answer.wsgi_request.path, answer)
        return answer
