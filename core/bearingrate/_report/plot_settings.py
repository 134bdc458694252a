"""Matplotlib with our own settings, whatever the user's are, and with the user's left alone.

Import matplotlib only after this module, which makes the import safe.
"""

import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

_ONE_AT_A_TIME = threading.Lock()


def _imported() -> Any:
    """Matplotlib's import fails if MPLBACKEND names a backend that is not installed here.

    Jupyter exports its own to every program that it starts. Writing SVG needs no backend.
    """
    if "matplotlib" in sys.modules or not os.environ.get("MPLBACKEND"):
        return import_module("matplotlib")
    backend = os.environ.pop("MPLBACKEND")
    try:
        module = import_module("matplotlib")
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        module.rcParams["backend"] = backend  # as the import would have, for the user's own plots
    return module


_MATPLOTLIB = _imported()


@contextmanager
def own_settings(style: Mapping[str, Any]) -> Iterator[None]:
    """In the block, this thread sees matplotlib's defaults with `style`, and no other thread does.

    `rc_context` would change the settings of every thread, and undo what another one sets
    meanwhile. So nothing is written: the reads are answered instead. They all go through
    `RcParams._get`, which matplotlib keeps stable.
    """
    users, defaults = _MATPLOTLIB.rcParams, _MATPLOTLIB.rcParamsDefault
    ours, thread = _MATPLOTLIB.RcParams(style), threading.get_ident()

    def setting(key: str) -> Any:
        if threading.get_ident() != thread or key == "backend":
            return dict.__getitem__(users, key)
        return dict.get(ours, key, dict.__getitem__(defaults, key))

    with _ONE_AT_A_TIME:
        users._get = setting
        try:
            yield
        finally:
            del users._get
