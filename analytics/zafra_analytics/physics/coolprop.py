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

_NAME = "CoolProp.CoolProp"


def _without_its_package() -> Any:
    package = find_spec("CoolProp")
    spec = package and PathFinder.find_spec(_NAME, package.submodule_search_locations)
    if not (spec and spec.origin and spec.loader):
        raise ModuleNotFoundError("CoolProp is not installed.", name=_NAME)
    # On Windows, its package is what makes the C++ runtime beside it known.
    runtime = Path(spec.origin).parents[1] / "coolprop.libs"
    if sys.platform == "win32" and runtime.is_dir():
        os.add_dll_directory(str(runtime))
    module = sys.modules[_NAME] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


CoolProp: Any = sys.modules.get(_NAME) or _without_its_package()
