"""The bore that a designation stands for."""

import re
from functools import lru_cache

_SMALL_BORES = {0: 10, 1: 12, 2: 15, 3: 17}  # by code, as in ISO 15


@lru_cache(maxsize=4096)
def coded_bores(designation: str) -> frozenset[float]:
    """The bores in mm that it may stand for. There are none if it has no bore code."""
    parts = re.match(r"\W*[A-Za-z]{0,5}[ -]?(\d{3,6})(?:/(\d+(?:\.\d)?))?(?![\d.,])", designation)
    if not parts:
        return frozenset()
    code = int(parts[1][-2:])
    found = {_SMALL_BORES.get(code, 5 * code), *([float(parts[2])] if parts[2] else [])}
    return frozenset(found | {int(parts[1][-1])} if len(parts[1]) == 3 else found)
