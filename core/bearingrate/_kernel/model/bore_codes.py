"""Read the bore from a bearing's designation, for the catalogue reader and the audit.

The last two digits are usually a *bore code*, which is a fifth of the bore in mm: a 6205 has 25 mm.
"""

import re
from functools import lru_cache

_SMALL_BORES = {0: 10, 1: 12, 2: 15, 3: 17}  # by code, as in ISO 15
# Up to five letters, three to six digits, and perhaps a bore after a slash: NU 205, 230/500.
_DESIGNATION = r"\W*[A-Za-z]{0,5}[ -]?(?P<digits>\d{3,6})(?:/(?P<bore>\d+(?:\.\d)?))?(?![\d.,])"


@lru_cache(maxsize=4096)
def coded_bores(designation: str) -> frozenset[float]:
    """Return the bores in mm that a designation may stand for, or none if it has no bore code."""
    parts = re.match(_DESIGNATION, designation)
    if not parts:
        return frozenset()
    digits = parts["digits"]
    code = int(digits[-2:])
    bores: set[float] = {_SMALL_BORES.get(code, 5 * code)}
    if parts["bore"]:
        bores.add(float(parts["bore"]))
    if len(digits) == 3:  # in a miniature bearing such as 608, the last digit is the bore
        bores.add(int(digits[-1]))
    return frozenset(bores)
