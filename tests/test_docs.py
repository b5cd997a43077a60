"""Runs the commands and code of the README and the manual, a page at a time, in a folder of its own.

Every `python` block is run, and every `hedgeroute` command of a `sh` block but the dashboard's. A command is to
exit with 0, or with N where it ends in `# exit N`. A block with `title="NAME"` is saved as that file. A block
after `<!-- not run: why -->` is left out. The folder has `data/`.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from hedgeroute.cli import app, main
from hedgeroute.cli.options import PRICING, PROBLEM, SEARCH, flag_of

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(<!-- not run:.*-->\s*\n)?( *)```(\w*)(.*)\n((?:.*\n)*?) *```$", re.MULTILINE)
COMMAND = re.compile(r"^(?:\$ )?hedgeroute (?!app\b|--port|--no-browser|\s*#)(.+)$", re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_the_commands_and_code_run(page, tmp_path, monkeypatch, brief_searches):
    shutil.copytree(ROOT / "data", tmp_path / "work" / "data")
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("HEDGEROUTE_DEBUG", "1")
    namespace = {"__name__": "manual"}
    for not_run, indent, language, heading, indented in BLOCK.findall(page.read_text("utf-8")):
        code = re.sub(f"(?m)^{indent}", "", indented)
        lines = COMMAND.findall(code.replace("\\\n", " ")) if language in ("sh", "bash", "console") else []
        if title := re.search(r'title="(.+?)"', heading):
            Path(title[1]).write_text(code, "utf-8")
        if not_run or title or not (lines or language == "python"):
            continue
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        for line in lines:
            status = re.search(r"# exit (\d)", line)
            assert main(shlex.split(line, comments=True)) == (int(status[1]) if status else 0), line


@each_page
def test_links_and_pictures_exist(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)", prose):
        linked = page.parent / (target or page.name)
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)", page.read_text("utf-8"))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_picture_is_used():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [
        file.name for file in (ROOT / "docs" / "images").iterdir() if f"/{file.name})" not in manual
    ] == []


def test_the_manual_names_every_command_and_option():
    manual = (ROOT / "docs" / "command-line.md").read_text("utf-8")
    commands = [
        f"hedgeroute {command.callback.__name__.replace('_', '-')}" for command in app.registered_commands
    ]
    flags = [f"`{flag_of(name, option)}" for name, option in (PROBLEM | PRICING | SEARCH).items()]
    assert [word for word in commands + flags if word not in manual] == []


@each_page
def test_the_source_files_and_folders_named_exist(page):
    sources = [path for top in ("engine", "dashboard", "tests") for path in (ROOT / top).rglob("*")]
    known = "".join(f"{path.as_posix()}{'/' if path.is_dir() else ''}\n" for path in sources)
    # Elsewhere, a folder that is named may be one of the user's data.
    folder = r"\w[\w/]*/" if page.name == "architecture.md" else r"(?:engine|dashboard|tests)/[\w/]*/"
    named = re.findall(rf"`([\w/]+\.py|{folder})`", BLOCK.sub("", page.read_text("utf-8")))
    assert [name for name in named if f"/{name}\n" not in known and not (ROOT / name).exists()] == []
