"""Reading a report, and showing it in a browser."""

import os
import shutil
from html.parser import HTMLParser

import pytest

HOSTILE = "</text><script>document.title='ran'</script>$x^$"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]


def chromium(folder):
    """The start of a command that shows a page."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("Chromium is not on the PATH, so the report's layout cannot be measured")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --window-size=1100,800"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    return [browser, *flags.split(), f"--user-data-dir={folder / 'profile'}"]
