"""Plots neither read nor change the user's settings of matplotlib."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import bearingrate
from bearingrate._report.plotting import plot

ODD = {"text.usetex": True, "axes.facecolor": "red", "font.size": 30, "savefig.bbox": "tight"}


@pytest.fixture(scope="module")
def comparison():
    return bearingrate.compare("example", methods=["rollway"])


@pytest.fixture
def settings():
    import matplotlib

    with matplotlib.rc_context():
        yield matplotlib.rcParams


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode().replace("\r\n", "\n")


RENDER = """
import os, sys, bearingrate
page = bearingrate.render(bearingrate.compare("example", methods=["rollway"]), "html")
"""


@pytest.mark.parametrize("backend", ["module://matplotlib_inline.backend_inline", "no-such"])
def test_the_environment_does_not_change_a_report(comparison, write, backend):
    file = write("".join(f"{key}: {value}\n" for key, value in ODD.items()), "matplotlibrc")
    code = RENDER + "sys.stdout.buffer.write(page.encode())"
    page = python(code, MPLBACKEND=backend, MATPLOTLIBRC=str(file))
    assert page == bearingrate.render(comparison, "html")


def test_the_users_backend_is_still_theirs_afterwards():
    code = RENDER + "import matplotlib; print(os.environ['MPLBACKEND'], matplotlib.get_backend())"
    assert python(code, MPLBACKEND="pdf").split() == ["pdf", "pdf"]


def test_threads_give_the_usual_report_and_leave_the_settings(comparison, settings):
    usual = bearingrate.render(comparison, "html")
    settings.update(ODD)
    before = dict(dict.items(settings))  # a plain read of the backend would choose one
    with ThreadPoolExecutor(3) as pool:
        pages = set(pool.map(bearingrate.render, [comparison] * 3, ["html"] * 3))
    assert pages == {usual}
    assert dict(dict.items(settings)) == before


def test_another_thread_keeps_and_changes_its_settings_during_a_plot(settings):
    settings["font.size"], seen = 30, {}

    def users_work():
        seen["theirs"] = settings["font.size"]
        settings["lines.linewidth"] = 7

    def draw(axes):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(users_work).result()
        seen["ours"] = axes.plot([1, 2])[0].get_linewidth()

    plot("A line", 2, draw)
    assert seen == {"theirs": 30, "ours": 1.5}  # matplotlib's default
    assert settings["lines.linewidth"] == 7
