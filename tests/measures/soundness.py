"""`check` against statements whose truth is known by construction: `make soundness`."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import tomli_w

import bearingrate

from support.statements import generate

VERDICTS = ("proved", "supported", "undecided", "refuted")


def verdicts(count, seed=1937):
    """Each case with its verdict."""
    plugins = bearingrate.load_registry()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.toml"
        for case in generate(count, seed):
            path.write_text(tomli_w.dumps(case.data), encoding="utf-8")
            (found,) = bearingrate.check(path, plugins=plugins).checks
            yield case, found.verdict


if __name__ == "__main__":
    counts = Counter()
    for case, verdict in verdicts(*map(int, sys.argv[1:] or [2000])):
        counts[case.true, verdict] += 1
        if verdict in (("refuted",) if case.true else ("proved", "supported")):
            print(verdict, case.data, flush=True)
    for truth in (True, False):
        print(truth, *(f"{verdict} {counts[truth, verdict]}" for verdict in VERDICTS), sep="  ")
