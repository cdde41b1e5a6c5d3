import orjson
import pytest

from outages.platform.files import bundles, parquet, sheet_texts, workbooks


@pytest.fixture
def in_one_process(monkeypatch):
    """For a test of hundreds of sound files, each of which would start a process."""
    monkeypatch.setattr(
        workbooks, "read_apart", lambda _, book, noun: orjson.dumps(list(sheet_texts._sheets(book)))
    )
    monkeypatch.setattr(bundles, "read_apart", lambda _, *given, noun: parquet._as_csv(*given))
