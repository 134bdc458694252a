"""Rolling-bearing load ratings from many methods, on one life base, with their limits.

The public names are those in `__init__.pyi`. Each is imported when it is first used, so that
`bearingrate --help` does not wait for sympy.
"""

import lazy_loader

from ._kernel.model.notebook import Displayed as _Displayed

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _as_html(result: object) -> str:
    from ._report.render import notebook_html

    return notebook_html(result)


_Displayed._as_html = _as_html
