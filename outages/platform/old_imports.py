"""Makes the released import paths in `moved_names` work.

An old module name gives the very module that now has a new name, so classes, signals and patches
are shared between the two.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import CodeType, ModuleType

from outages.platform.moved_names import BECAME_PACKAGES, MODULES, NAMES

_HOLDERS = {*BECAME_PACKAGES, *(name.rpartition(".")[0] for name in NAMES)}


def install() -> None:
    sys.meta_path.insert(0, _Finder())


def _new_path(module: str) -> str | None:
    """A module of a moved package moves with it."""
    package, _, last = module.rpartition(".")
    if module in MODULES or not package:
        return MODULES.get(module)
    moved = _new_path(package)
    return moved and f"{moved}.{last}"


def _moved_name(holder: str, name: str) -> object:
    home = NAMES.get(f"{holder}.{name}")
    if holder in BECAME_PACKAGES and not name.startswith("__"):
        is_own_module = find_spec(f"{holder}.{name}")  # Python asks for one before it imports it.
        home = None if is_own_module else BECAME_PACKAGES[holder]
    if home is None:
        raise AttributeError(f"module {holder!r} has no attribute {name!r}")
    return getattr(import_module(home), name)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if (new := _new_path(name)) and (spec := find_spec(new)) and spec.origin:
            return ModuleSpec(name, _Alias(new, spec.origin), origin=spec.origin)
        if name in _HOLDERS and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithMovedNames(name, spec.origin)
            return spec
        return None


class _Alias(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.name)

    def get_code(self, fullname: str) -> CodeType | None:
        """For `python -m` with an old name."""
        return super().get_code(self.name)


class _WithMovedNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_moved_name, self.name)
