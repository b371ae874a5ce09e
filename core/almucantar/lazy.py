"""Imports on first use, so that ``import almucantar`` and ``--help`` do not wait for NumPy and astropy."""

from __future__ import annotations

import ast
import importlib
from collections.abc import Callable
from functools import cache
from pathlib import Path


def lazy_exports(module: str, file: str) -> Callable[[str], object]:
    """A module ``__getattr__`` that performs the imports which ``file`` lists under ``if TYPE_CHECKING``.

    Write ``__getattr__ = lazy_exports(__name__, __file__)``.
    """

    @cache
    def homes() -> dict[str, str]:
        blocks = (node for node in ast.parse(Path(file).read_bytes()).body if isinstance(node, ast.If))
        imports = (node for block in blocks for node in block.body if isinstance(node, ast.ImportFrom))
        return {alias.name: node.module for node in imports if node.module for alias in node.names}

    def __getattr__(name: str) -> object:
        if name not in homes():
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(importlib.import_module(homes()[name]), name)

    return __getattr__
