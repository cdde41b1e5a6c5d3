"""A program written against a release still finds each name where it was, and can call it."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from outages.platform.moved_names import BECAME_PACKAGES, MODULES, NAMES
from tests.releases.public_names import arguments, find

LISTS = sorted(Path(__file__).parent.glob("names-*.txt"))


def still_takes(old, new):
    """Whether every call that the old arguments allowed is allowed, and means the same."""

    def by_name(given):
        return {each.strip(":*="): each for each in given if not each.startswith("*")}

    def in_order(given):
        return [each.rstrip("=") for each in given if each[0] not in ":*"]

    before, after = by_name(old), by_name(new)
    stars_before, stars_after = ({e.count("*") for e in given} - {0} for given in (old, new))
    needed = [name for name, each in after.items() if not each.endswith("=")]
    shared = min(len(in_order(old)), len(in_order(new)))
    return (
        in_order(new)[:shared] == in_order(old)[:shared]
        and (shared == len(in_order(old)) or 1 in stars_after)
        and (before.keys() <= after.keys() or 2 in stars_after)
        and all(name in before and not before[name].endswith("=") for name in needed)
        and stars_before <= stars_after
    )


def broken(lines):
    for line in lines:
        if not line.startswith(" "):
            import_module(module := line)
            continue
        name, is_called, old = line.strip().removesuffix(")").partition("(")
        try:
            thing = find(module, name)
        except AttributeError:
            yield f"{module}.{name} is gone"
            continue
        new = arguments(thing)
        if is_called and (new is None or not still_takes(old.split(), new)):
            yield f"{module}.{name} took ({old}), and takes {new}"


@pytest.mark.parametrize("names", LISTS, ids=lambda path: path.stem)
def test_every_public_name_of_a_release_is_at_its_old_path_and_takes_its_old_arguments(names):
    lines = names.read_text().splitlines()
    assert len(lines) > 1000
    assert list(broken(lines)) == []


@pytest.mark.parametrize(
    ("old", "new", "is_kept"),
    [
        ("a b=", "a b= c= :d=", True),
        (":a", "a", True),
        ("a= b=", "*some :c= **more", True),
        ("a", ":a", False),
        ("a b", "b a", False),
        ("a=", "a", False),
        ("a", "a :b", False),
        ("a :b=", "a", False),
        ("a **more", "a", False),
    ],
)
def test_what_counts_as_the_old_arguments(old, new, is_kept):
    assert still_takes(old.split(), new.split()) == is_kept


def test_a_class_takes_the_arguments_of_its_nearest_constructor():
    class Far:
        def __new__(cls, *args, **kwargs): ...

    class Near(Far):
        def __init__(self, a, *, b=1): ...

    assert arguments(type("Child", (Near,), {})) == ["a", ":b="]
    assert arguments(type("Plain", (), {})) == []


def test_a_name_that_is_gone_is_reported():
    lines = ["substitution.rules", "  Cover", "  no_such_rule(cover)"]
    assert list(broken(lines)) == ["substitution.rules.no_such_rule is gone"]


def test_an_old_path_gives_the_very_module_and_no_file_stands_in_for_it():
    root = Path(__file__).parents[2]
    for old, new in MODULES.items():
        assert import_module(old) is import_module(new)
        assert not list(root.glob(f"{old.replace('.', '/')}.py"))
    assert import_module("config.home.items") is import_module("config.desk.home.items")
    with pytest.raises(ModuleNotFoundError, match=r"config\.home\.nothing"):
        import_module("config.home.nothing")


def test_every_entry_of_the_table_leads_somewhere_else():
    for old, home in NAMES.items():
        holder, _, name = old.rpartition(".")
        assert name not in vars(import_module(holder))
        assert find(holder, name) is find(home, name)
    for package, home in BECAME_PACKAGES.items():
        assert import_module(home).__package__ == package


@pytest.mark.parametrize(
    "statement",
    [
        "from config.cli import main",
        "from settlement.availability.pieces import Pieces",
        "import django; django.setup(); import substitution.views.filing",
    ],
)
def test_an_old_path_works_as_a_programs_first_import(statement, monkeypatch):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "config.settings")
    done = subprocess.run(
        [sys.executable, "-c", statement], cwd=Path(__file__).parents[2], capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_module_runs_by_its_old_name():
    code = "import runpy; print(runpy.run_module('config.child')['run_celery'].__name__)"
    done = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[2])
    assert done == b"run_celery\n"
