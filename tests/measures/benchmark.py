"""Speed, as ratios measured side by side in one run: `make bench`."""

import compileall
import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas
import polars

import bearingrate

from support import ROOT, by_hand, by_root

ROWS = 1_000_000
ONE_BALL = ("--type", "deep-groove-ball", "--rating", "29.1kN")
COMMAND = str(Path(sys.executable).with_name("bearingrate"))


def best_times(*works, repeats):
    """The least time of each, taken in turn so that a busy moment falls on all alike."""
    times = np.zeros((repeats, len(works)))
    for repeat in range(repeats):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            times[repeat, index] = time.perf_counter() - start
    return times.min(axis=0)


def peak_memory(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(name, ours, theirs, target, unit="s"):
    verdict = "holds" if ours / theirs <= target else "MISSED"
    print(
        f"{name:58} {ours / theirs:6.3f}  at most {target:<5g} {verdict:7} ({ours:.3g} / "
        f"{theirs:.3g} {unit})"
    )


def process(*arguments):
    """A runner of a whole process, which keeps its peak memory in GB."""

    def run():
        quiet = subprocess.DEVNULL
        child = subprocess.Popen(arguments, stdout=quiet, stderr=quiet, cwd=ROOT / "tests")
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
        assert status == 0, arguments
        run.memory = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)

    return run


def columns():
    plugins, rollers = bearingrate.load_registry(), by_hand.rollers(ROWS)
    options = {"base": by_hand.BASE, "settings": by_hand.SETTINGS, "plugins": plugins}
    theirs = partial(by_hand.roller_methods, rollers)
    frames = {
        "numpy": rollers,
        "pandas": pandas.DataFrame(rollers),
        "polars": polars.DataFrame(rollers),
    }
    for name, frame in frames.items():
        ours = partial(bearingrate.compare_columns, frame, **options)
        times = best_times(ours, theirs, repeats=9)
        report(f"roller methods on {name} columns / numpy by hand, time", *times, 1.15)
        report("the same, peak memory", peak_memory(ours) / 1e6, peak_memory(theirs) / 1e6, 3, "MB")

    balls = by_hand.balls(ROWS)
    listed = [column.tolist() for column in list(balls.values())[1:]]
    times = best_times(
        lambda: bearingrate.compare_columns(balls, methods=["iso281"], plugins=plugins),
        lambda: list(map(by_hand.iso_ball, *listed)),
        repeats=5,
    )
    report("iso281 on columns of balls / a Python loop", *times, 0.1)


def lives():
    from pygritbx.support import Support

    random = np.random.default_rng(1937)
    rival = Support.__new__(Support)
    rival.C, rival.a1, rival.a_skf = 29100.0, 1.0, 1.0
    rival.P, rival.n = random.uniform(500, 20_000, ROWS), random.uniform(10, 5000, ROWS)
    names, which = ["deep-groove-ball", "cylindrical-roller"], random.integers(0, 2, ROWS)
    powers = np.array([3, 10 / 3])[which]
    cases = {
        "balls": (names[0], 3),
        "rollers": (names[1], 10 / 3),
        "mixed types, as categories": (pandas.Categorical.from_codes(which, names), powers),
        "mixed types, as text": (np.array(names)[which], powers),
    }
    for name, (types, rival.p) in cases.items():
        given = (types, rival.C, rival.P, rival.n)
        ours = partial(bearingrate.life_columns, *given, basis="iso", static_rating=17900)
        times = best_times(ours, rival.calculateBearingLife, repeats=30)
        report(f"L10 with flags, {name} / pygritbx", *times, 1.2)


def solvers():
    from bearingrate._kernel.engine.evaluation import read_trace
    from bearingrate_life.iso16281 import ISO_16281

    radial, axial, moment = by_root.loads(10_000)
    cases = {
        "deep-groove-ball": (by_root.BALL, axial, by_root.ball_loads, (radial, axial, moment), 30),
        "cylindrical-roller": (by_root.ROLLER, 0, by_root.roller_loads, (radial, moment), 5),
    }
    for kind, (bearing, thrust, by_scipy, loads, times) in cases.items():
        given = {name: bearing[name] for name in ("Z", "D_w", "D_pw", "L_we") if name in bearing}
        given |= {"clearance": bearing["G"], "alpha": 0, "axial": thrust, "moment": moment}

        def ours(kind=kind, given=given):
            # The solver keeps its last answer, so each run has loads of its own.
            own = radial * (1 + 1e-9 * time.perf_counter() % 1e-6)
            assert np.isfinite(
                read_trace(ISO_16281, given | {"radial": own}, kind)["delta_r"]
            ).all()

        taken = best_times(ours, lambda f=by_scipy, of=loads: list(map(f, *of)), repeats=3)
        report(f"10,000 equilibria, {kind} / scipy's root on each", *taken, round(1 / times, 4))


def start_up():
    targets = {
        "compare thesis-rollers": 2,
        f"life {' '.join(ONE_BALL)} --radial 2kN": 2,
        "normalise 9460N --from c90 --to iso --type tapered-roller": 1.5,
        "--help": 0.5,
        "--version": 0.5,
    }
    runs = [process(COMMAND, *command.split()) for command in targets]
    *ours, imports = best_times(
        *runs, process(sys.executable, "-c", "import sympy, numpy"), repeats=7
    )
    for (command, target), taken in zip(targets.items(), ours, strict=True):
        report(f"{command.split()[0]} / importing sympy and numpy", taken, imports, target)


def checks():
    runs = (process(COMMAND, *words) for words in (["check"], ["compare", "thesis-rollers"]))
    report("check on everything / compare thesis-rollers", *best_times(*runs, repeats=3), 30)


COPY = """
import csv, sys
with open(sys.argv[1], newline="") as source, open(sys.argv[2], "w", newline="") as copy:
    csv.writer(copy).writerows(csv.reader(source))
"""


def roller_sheet(folder, size):
    _, count, d, length, pitch = by_hand.rollers(size).values()
    table = np.column_stack(
        [np.arange(size), count, d, length, pitch, 0.1 * d * length * count**0.75]
    )
    header = "id,Z,Dw [mm],Lwe [mm],Dpw [mm],C [kN]"
    np.savetxt(path := f"{folder}/{size}.csv", table, "%.6g", ",", header=header, comments="")
    return path, "--type", "cylindrical-roller", "--basis", "iso"


def sheets():
    with tempfile.TemporaryDirectory() as folder:
        sheet, out = roller_sheet(folder, 100_000), f"{folder}/out.csv"
        ours = process(COMMAND, "compare", *sheet, "--base", by_hand.BASE, "--output", out)
        copy = process(sys.executable, "-c", COPY, out, f"{folder}/copy.csv")
        report(
            "100,000 rows, CSV to CSV / copying the output", *best_times(ours, copy, repeats=1), 2
        )
        report("the same, peak memory / 0.4 GB", ours.memory, 0.4, 1, "GB")


def audits():
    with tempfile.TemporaryDirectory() as folder:
        runs = (
            process(COMMAND, name, *roller_sheet(folder, 20_000)) for name in ("audit", "import")
        )
        report("audit of 20,000 rows / import", *best_times(*runs, repeats=1), 2)


DUTY_BY_HAND = """
import sys, pandas
d = pandas.read_csv(sys.argv[1]).to_numpy().T
turns = d[0] * d[1]
print(turns.sum() / (turns * (d[2] / 29100) ** 3).sum())
"""


def duties():
    with tempfile.TemporaryDirectory() as folder:
        steps = np.random.default_rng(1937).uniform([1, 100, 500], [60, 3000, 9000], (ROWS, 3))
        header = "time [s],speed [rpm],radial [N]"
        np.savetxt(path := f"{folder}/duty.csv", steps, "%.6g", ",", header=header, comments="")
        ours = process(COMMAND, "life", *ONE_BALL, "--duty", path)
        times = best_times(ours, process(sys.executable, "-c", DUTY_BY_HAND, path), repeats=5)
        report("life under 1,000,000 steps / pandas and numpy", *times, 3)
        report("the same, peak memory / 0.4 GB", ours.memory, 0.4, 1, "GB")


SELECT_BY_HAND = """
import sys, pandas
from support import by_hand
rows = pandas.read_csv(sys.argv[1]).rename(columns=lambda header: header.split()[0])
step = {"time": [1], "speed": [1500], "radial": [4000], "axial": [1500]}
rows["hours"], rows["s0"] = by_hand.modified_lives(rows.drop(columns="id"), step, 20, 0.5)
print(rows.query("hours >= 20000 and s0 >= 1").sort_values(["D", "d"]).head(10))
"""


def selections():
    units = {"d": "mm", "D": "mm", "C": "N", "C0": "N", "Pu": "N", "time": "h", "speed": "rpm"}
    units |= {"radial": "N", "axial": "N"}
    oil = {"viscosity": "20 cSt", "contamination": "0.5", "life": "20000 h"}

    def saved(name, columns, **options):
        frame = pandas.DataFrame(columns).rename(
            columns={n: f"{n} [{u}]" for n, u in units.items()}
        )
        frame.to_csv(path := f"{folder}/{name}.csv", **options)
        return path

    def command(path, **more):
        given = {"type": "deep-groove-ball", "basis": "iso", **oil, **more}
        return process(COMMAND, "select", path, *(f"--{n}={v}" for n, v in given.items()))

    with tempfile.TemporaryDirectory() as folder:
        path = saved("long", by_hand.catalogue(20_000), index_label="id")
        ours = command(path, radial="4 kN", axial="1.5 kN", speed="1500 rpm")
        times = best_times(ours, process(sys.executable, "-c", SELECT_BY_HAND, path), repeats=7)
        report("select with a_ISO, 20,000 rows of CSV / a pandas script", *times, 4)

        bearings, steps = by_hand.catalogue(2000), by_hand.duty(10_000)
        path, duty = saved("short", bearings, index_label="id"), saved("duty", steps, index=False)
        whole = command(path, duty=duty)
        whole()
        spec = bearingrate.import_sheet(path, type="deep-groove-ball", basis="iso")
        times = best_times(
            lambda: bearingrate.render(bearingrate.select(spec, duty=duty, **oil)),
            lambda: by_hand.modified_lives(bearings, steps, 20, 0.5),
            repeats=3,
        )
        report("select, 2,000 bearings x 10,000 steps / numpy by hand", *times, 3)
        report("the same as a process, peak memory / 0.5 GB", whole.memory, 0.5, 1, "GB")


if __name__ == "__main__":
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"numpy {np.__version__}"
    )
    for package in ("core", "plugins"):  # as pip does, so that no run is timed compiling
        compileall.compile_dir(ROOT / package, quiet=1)
    # Whole processes first: a child's peak memory counts what its parent had when it started.
    for part in (start_up, checks, sheets, audits, duties, selections, columns, lives, solvers):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
