"""The examples in the README and the manual run as they are written."""

import glob
import re
import shlex
import shutil

import pytest

from support.places import ROOT, SAMPLES
from varioport._pipeline.adaptation import DETAILS
from varioport._plugins import registry

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def _samples():
    shutil.copytree(SAMPLES, "samples")


@pages_with("sh")
def test_the_commands_run(page, run):
    # Installing needs a network, so CI runs those lines whole; here only our part of them runs.
    commands = re.findall(r"(?:^|/bin/)varioport (.*)", "".join(blocks(page, "sh")), re.M)
    assert commands
    for command in commands:
        words = [each for word in shlex.split(command) for each in expanded(word)]
        assert run(*words).output, command


def expanded(word):
    return sorted(glob.glob(word)) if "*" in word else [word]


@pages_with("python")
def test_the_python_examples_run(page):
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_plugin_page_shows_the_sample_plugin():
    sample = "".join(path.read_text("utf-8") for path in (SAMPLES / "plugin").rglob("*.py"))
    shown = blocks(ROOT / "docs" / "plugins.md", "py")
    assert [block in sample for block in shown] == [True, True]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("formats.md", lambda: registry().formats),
        ("plugins.md", lambda: DETAILS),
    ],
)
def test_the_tables_are_complete(page, names):
    text = (ROOT / "docs" / page).read_text("utf-8")
    assert [name for name in names() if f"`{name}`" not in text] == []
