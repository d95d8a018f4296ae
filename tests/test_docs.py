"""The documentation's examples run, and its links lead somewhere.

A page's `sh` and `python` blocks run in order, in a scratch folder that has `cases/`. A `toml`
block whose first line is `# name.toml` is written to that file. Other blocks are only shown, and
those that install are left to `.ci/run`.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def blocks(text):
    for match in FENCE.finditer(text):
        indent, language, code = match.groups()
        line = text.count("\n", 0, match.start(3)) + 1
        yield line, language, re.sub(rf"(?m)^{indent}", "", code)


def run_examples(page):
    namespace = {}
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for line, language, code in blocks(page.read_text(encoding="utf-8")):
        if language == "toml" and (name := re.match(r"# (\S+\.toml)\n", code)):
            Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(name[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile("\n" * (line - 1) + code, page, "exec"), namespace)
        elif language == "sh" and "pip install" not in code:
            shell = ["bash", "-e", "-o", "pipefail", "-c", code]
            done = subprocess.run(
                shell, env=os.environ | {"PATH": path}, capture_output=True, text=True, timeout=300
            )
            assert done.returncode == 0, f"{page.name}:{line}\n{done.stdout}{done.stderr}"


def anchors(page):
    prose = FENCE.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ +(.*)", prose)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    for link in re.findall(r'(?:\]\(|\b(?:src|href)=")([^)"\s]+)', prose):
        if re.match(r"[a-z]+:", link):
            continue
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "cases", tmp_path / "cases")
    monkeypatch.chdir(tmp_path)
    run_examples(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    assert not list(broken_links(page))


def test_a_failing_example_and_a_broken_link_are_noticed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = tmp_path / "page.md"
    page.write_text("# A `b`\n[](#a-b) [](#c) [](d.md)\n```sh\nfalse | cat\ntrue\n```\n")
    assert list(broken_links(page)) == ["#c", "d.md"]
    with pytest.raises(AssertionError, match=r"page\.md:4"):
        run_examples(page)
