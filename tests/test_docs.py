"""The manual's examples, run as a reader would run them, page by page in an empty folder.

A block that starts with a comment naming a file is saved as that file. In a `console` block each
`$` line is run, and the lines after it must be in its output, with `...` for what is left out.
"""

import re
import shlex

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE = re.compile(r"# ([\w./-]+\.(?:toml|csv|py))\n")


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_the_page_shows(page, cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := FILE.match(body):
            write(body[named.end() :], named[1])
        elif language == "python":
            exec(compile(body, str(page), "exec"), names)
        elif language == "console":
            for entry in re.split(r"^\$ ", body.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, _, shown = entry.partition("\n")
                program, *arguments = shlex.split(command, comments=True)
                run = cli(*arguments)
                expected = re.search(r"# exits (\d)", command)
                assert program == "bearingrate"
                assert run.status == (int(expected[1]) if expected else 0), (command, run.err)
                for part in shown.split("..."):
                    assert squeezed(part) in squeezed(run.out + run.err), (command, run.out)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / (name or page.name)
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), (name, anchor)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}
