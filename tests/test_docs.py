import re
import shlex
import shutil

import pytest

import netsched_core
from netsched_core.cli import main
from scripts import format_page
from tests.support import ROOT

COMMANDS = (ROOT / "docs" / "commands.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", COMMANDS, re.DOTALL)


@pytest.fixture
def beside_the_example(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    shutil.copy(ROOT / "data" / "example.xlsx", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("line", "".join(blocks("console")).splitlines())
def test_the_command_examples_run(line, beside_the_example):
    assert main(shlex.split(line)[1:]) == 0


def test_the_python_example_runs(beside_the_example):
    (example,) = blocks("python")
    exec(example, {})
    assert (beside_the_example / "plans.xlsx").exists()


@pytest.mark.parametrize("name", netsched_core.__all__)
def test_each_public_name_exists_and_is_documented(name):
    assert getattr(netsched_core, name).__name__ == name
    assert f"`{name}" in COMMANDS


def test_the_format_page_matches_the_schema():
    assert format_page.PAGE.read_text("utf-8") == format_page.page_text()


def test_every_link_in_the_manual_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in slugs, f"{page.name}: {path}#{anchor}"
