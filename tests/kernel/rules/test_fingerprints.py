"""Audit records that users keep hold these fingerprints, and `replay` compares them.

A changed one tells every such user that the method's formula or limits have moved. So a rewrite
must leave them alone; that includes the names of steps and inputs, and the ids of limits.
"""

import tomllib

from bearingrate import audit, render

# The fingerprints of the formula and of the limits, as release 0.1.0 records them.
RELEASED = {
    "abma9-1978": ("1bf0a8f04e751560", "15eece64ced283fa"),
    "goodman": ("054b387a8b9f0111", "e851e3b55d7068b6"),
    "iso281": ("a3e084d25f9e7c45", "47b44d254256a840"),
    "iso76": ("0371cde4783035b1", "ecb3f2783fda3760"),
    "kaydon": ("49d9255ce72cab4d", "c4f3f836168407b7"),
    "lundberg-palmgren": ("cb049a2891fef2fb", "1b9d97a36b67fd45"),
    "marks": ("4f33a0398580f9a3", "09d870532ebe9d13"),
    "mundt": ("c6a21164b3a3e90f", "213579f5738a5fb7"),
    "navy": ("ebc48de143a21700", "3cb4796af31b5b84"),
    "palmgren": ("8e526bd1d4c03f31", "c74784f81159912f"),
    "rollway": ("c014d30632a50787", "01d972f233479c11"),
    "standard-roller": ("72497e34adf34f18", "09d4f678e60106a0"),
    "stribeck": ("a4d52ad3e7be62e7", "4f308e7fbd4b57e1"),
    "treves": ("4df4ad3846418671", "10915a22a9acde34"),
}


def test_a_record_has_the_released_fingerprints():
    record = tomllib.loads(render(audit("example", methods=list(RELEASED)), "toml"))
    found = {method["id"]: (method["fingerprint"], method["limits"]) for method in record["method"]}
    assert found == RELEASED
