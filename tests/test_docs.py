"""The manual is true: its commands run, its options exist and its links lead somewhere."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
import typer

from dublint.cli import build_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def commands_in(page):
    blocks = re.findall(r"```(?:console|sh)?\n(.*?)```|```\w+\n.*?```", text_of(page), re.S)
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    return [
        shlex.split(line.removeprefix("$ "), comments=True)[1:] for line in lines if re.match(r"(\$ )?dublint ", line)
    ]


def options_of(command):
    return {name for parameter in command.params for name in (*parameter.opts, *parameter.secondary_opts)}


def leaves(command, path=()):
    for name, inner in getattr(command, "commands", {}).items():
        yield from leaves(inner, (*path, name))
    if not hasattr(command, "commands"):
        yield path, command


@pytest.fixture(scope="module")
def commands():
    return dict(leaves(typer.main.get_command(build_app())))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_run(page, dublint, commands, tmp_path):
    """In the page's order, beside the examples. Those that need another host or never end are only spelled right."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copy(ROOT / "examples/tutorial/export.csv", tmp_path)  # as the tutorial tells its reader to
    for words in commands_in(page):
        name = next(path for path in commands if tuple(words[: len(path)]) == path)
        assert {word for word in words if re.match("--?[a-z]", word)} <= options_of(commands[name]), words
        elsewhere = any(re.match(r"(https?|tcp)://|/srv/|--members", word) for word in words)
        if not elsewhere and name != ("serve",):
            result = dublint(*words)
            assert result.exit_code in (0, 1), (words, result.stderr)


def test_every_command_and_option_is_in_the_manual(commands):
    manual = "".join(map(text_of, PAGES))
    assert [path for path in commands if not re.search(rf"{' '.join(path)}\b|`{path[-1]}\b", manual)] == []
    documented = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", manual))
    parameters = [one for command in commands.values() for one in command.params if one.opts[0].startswith("-")]
    assert {one.opts[0] for one in parameters if documented.isdisjoint([*one.opts, *one.secondary_opts])} == set()


def test_the_manual_names_no_other_option(commands):
    known = {"--install-completion", "--user"}.union(*map(options_of, commands.values()))
    for page in PAGES:
        if page.name not in ("performance.md", "limits.md"):  # they give other programs' options too
            assert set(re.findall(r"`(--[a-z][a-z-]*)", text_of(page))) - known == set(), page.name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`\n]*`", "", text_of(page))):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)", text_of(linked), re.M) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text_of(PAGES[0])] == []


def test_the_layers_are_import_linters():
    contract, *_ = tomllib.loads(text_of(ROOT / "pyproject.toml"))["tool"]["importlinter"]["contracts"]
    table = text_of(ROOT / "docs/architecture.md").partition("## Layers")[2].partition("##")[0]
    rows = re.findall(r"^\| (`.*?`) \|", table, re.M)
    assert [row.replace("`", "").replace(", ", " | ") for row in rows] == contract["layers"]
