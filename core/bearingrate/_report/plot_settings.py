"""Matplotlib with our own settings, whatever the user's are, and with the user's left alone.

`plotting.py` draws inside `isolated_settings`.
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


def _import_matplotlib() -> Any:
    """Import and return matplotlib, with the variable MPLBACKEND hidden from it meanwhile.

    The import fails if that names a backend which is not installed here, and Jupyter exports its
    own to every program that it starts. Writing SVG needs no backend.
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


_MATPLOTLIB = _import_matplotlib()


@contextmanager
def isolated_settings(style: Mapping[str, Any]) -> Iterator[None]:
    """In the block, this thread sees matplotlib's defaults with `style`, and no other thread does.

    `rc_context` would change the settings of every thread, and undo what another one sets
    meanwhile. So no setting is changed. Instead, this replaces `RcParams._get` for the time of the
    block. Matplotlib reads every setting through that method, and keeps it stable.
    """
    user_settings = _MATPLOTLIB.rcParams
    defaults = _MATPLOTLIB.rcParamsDefault
    our_settings = _MATPLOTLIB.RcParams(style)
    thread = threading.get_ident()

    def read_setting(key: str) -> Any:
        if threading.get_ident() != thread or key == "backend":
            return dict.__getitem__(user_settings, key)
        return dict.get(our_settings, key, dict.__getitem__(defaults, key))

    with _ONE_AT_A_TIME:
        user_settings._get = read_setting
        try:
            yield
        finally:
            del user_settings._get
