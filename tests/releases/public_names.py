"""Lists the public names of the checkout in the working directory, each with its arguments.

python path/to/public_names.py > names-COMMIT.txt
"""

import ast
import inspect
import os
import sys
from importlib import import_module
from pathlib import Path
from types import MethodType

PACKAGES = ("config", "outages", "substitution", "settlement")
KINDS = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": ":"}


def _constructor(cls):
    """The nearest, if it is in Python. Which one `inspect` takes depends on Python's version."""
    owner, name = next(
        (each, name)
        for each in cls.__mro__
        for name in ("__init__", "__new__")
        if name in vars(each)
    )
    if owner is object:
        return lambda: None
    return MethodType(found, cls) if inspect.isfunction(found := getattr(owner, name)) else None


def arguments(thing):
    """`a` may be given by position and `:a` only by name. One with a default ends in `=`."""
    thing = _constructor(thing) if inspect.isclass(thing) else thing
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        KINDS.get(each.kind.name, "") + each.name + "=" * (each.default is not each.empty)
        for each in parameters
    ]


def _declared(body):
    for node in body:
        match node:
            case ast.FunctionDef(name):
                yield name, True
            case ast.ClassDef(name):
                yield name, True
                methods = (each.name for each in node.body if isinstance(each, ast.FunctionDef))
                yield from ((f"{name}.{each}", True) for each in methods)
            case ast.Assign([ast.Name("__all__")], value):
                yield from ((each, False) for each in ast.literal_eval(value))
            case ast.Assign([*targets]) | ast.AnnAssign(targets):
                for target in targets if isinstance(targets, list) else [targets]:
                    parts = target.elts if isinstance(target, ast.Tuple) else [target]
                    yield from ((e.id, False) for e in parts if isinstance(e, ast.Name))
            case ast.ImportFrom(names=aliases):
                yield from ((each.name, False) for each in aliases if each.asname == each.name)


def find(module, name):
    thing = import_module(module)
    for part in name.split("."):
        thing = getattr(thing, part)
    return thing


def listing():
    for path in sorted(each for package in PACKAGES for each in Path(package).rglob("*.py")):
        if "migrations" in path.parts or path.name == "wsgi.py":
            continue
        module = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
        yield module
        for name, is_called in dict(_declared(ast.parse(path.read_text()).body)).items():
            if not any(part.startswith("_") for part in name.split(".")):
                given = arguments(find(module, name)) if is_called else None
                yield f"  {name}" + ("" if given is None else f"({' '.join(given)})")


if __name__ == "__main__":
    import django

    sys.path.insert(0, str(Path.cwd()))
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    django.setup()
    print(*listing(), sep="\n")
