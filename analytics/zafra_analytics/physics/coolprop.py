"""CoolProp's compiled module, for IAPWS-IF97.

Importing its package also reads a library of over a hundred fluids, which takes seconds and 60 MB
or more. IF97 needs none of it, and `gas_tables` keeps what Zafra takes from it. The package can
still be imported afterwards, as in a notebook.
"""

import os
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any

__all__ = ["CoolProp"]

_NAME = "CoolProp.CoolProp"


def _without_its_package() -> Any:
    package = find_spec("CoolProp")
    spec = package and PathFinder.find_spec(_NAME, package.submodule_search_locations)
    if not (spec and spec.origin and spec.loader):
        raise ModuleNotFoundError(_NAME)
    # On Windows, its package is what makes the C++ runtime beside it known.
    runtime = Path(spec.origin).parents[1] / "coolprop.libs"
    if sys.platform == "win32" and runtime.is_dir():
        os.add_dll_directory(str(runtime))
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules[_NAME] = module
    return module


try:
    CoolProp: Any = sys.modules.get(_NAME) or _without_its_package()
except ImportError:  # a build that is laid out otherwise, or none
    from CoolProp import CoolProp
