"""One method's result for one bearing as plain data, for the views of `compare` and `explain`."""

from typing import Any

from bearingrate._kernel.engine.result import Result

from .records import flag_data


def result_data(result: Result) -> dict[str, Any]:
    """Return a result as data for JSON and TOML. `native` is on the method's own life basis."""
    native = result.native
    return {
        "bearing": result.bearing,
        "method": result.method,
        "fingerprint": result.fingerprint,
        "kind": "static" if result.static else "dynamic",
        "status": result.status,
        "value": result.value,
        "native": native and {"value": native.value, "basis": str(native.basis)},
        "flags": list(map(flag_data, result.flags)),
        "assumptions": list(result.assumptions),
        "missing": list(result.missing),
        "reason": result.reason or None,
        "reports": {
            name: {"value": quantity.value, "unit": quantity.unit}
            for name, quantity in result.reports.items()
        },
    }
