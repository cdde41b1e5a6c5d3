from config.urls import ENDPOINTS


def test_the_changes_since_the_start_are_the_whole_list(cast, records):
    """So no list has a row that came with no entry to tell of it."""
    names = [name for name, each in ENDPOINTS.items() if getattr(each, "changed_with", None)]
    names.remove("users")  # The cast makes its own behind the services.
    assert len(names) > 30
    for api in (cast.api("admin"), cast.api("owner")):
        for name in names:
            whole, changes = (api.get(f"/api/v1/{name}/", e) for e in ({}, {"changed_after": 0}))
            assert changes.status_code == whole.status_code, name
            assert changes.json().get("results") == whole.json().get("results"), name
