import runpy

import pytest

from tests.conftest import LONGEST, NOT_QUICK, QUICK
from tests.support.processes import ROOT


def test_requirements_are_installed_only_when_they_changed(tmp_path, monkeypatch):
    install = runpy.run_path(str(ROOT / "run"))["install"]
    exit_codes, requirements = [1, 0, 0], tmp_path / "requirements.txt"
    monkeypatch.setitem(install.__globals__, "VENV", tmp_path)
    monkeypatch.setattr("subprocess.call", lambda command, **options: exit_codes.pop(0))

    requirements.write_text("one")
    with pytest.raises(SystemExit, match="failed"):
        install(requirements)
    install(requirements)
    install(requirements)
    assert exit_codes == [0]

    requirements.write_text("two")
    install(requirements)
    assert exit_codes == []


def test_the_lists_of_quick_and_long_tests_name_only_tests_that_exist():
    files = [each.relative_to(ROOT) for each in ROOT.glob("tests/**/test_*.py")]
    assert [start for start in QUICK if not any(str(e).startswith(start) for e in files)] == []
    assert {*LONGEST, *NOT_QUICK} <= {each.stem for each in files}
