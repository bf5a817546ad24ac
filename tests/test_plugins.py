"""Plug-ins, and the recipes for contributors. Each runs in a new process, since a process loads them only once."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest
from lxml import html

import dublint
from dublint import plugins

ROOT = Path(__file__).parent.parent
# Small files are then cut into chunks, and shared among processes.
IN_CHUNKS = """
from dublint.checking.parallel import batches, workers
from dublint.cli import main
batches.CHUNK_BYTES, workers._BYTES_FOR_EACH_PROCESS = 2000, 1
if __name__ == "__main__":
    main()
"""


class Installation:
    """Dublint with a folder of its own before all others on Python's path."""

    def __init__(self, folder):
        path = os.pathsep.join(filter(None, (str(folder), os.environ.get("PYTHONPATH"))))
        self.environment = os.environ | {"PYTHONPATH": path}

    def run(self, *words, start=("-m", "dublint")):
        command = [sys.executable, *start, *map(str, words)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", env=self.environment, check=False)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def findings(self, *words, **how):
        """What is found, but for what the small files of these tests lack as whole collections."""
        done = self.run("check", *words, "--format", "json", "--ignore", "no-rights,missing-expected", **how)
        assert done.returncode < 2, done.stderr
        return [(one["rule"], one["record"], one["field"]) for one in json.loads(done.stdout)["findings"]]

    @contextmanager
    def served(self, folder):
        command = [sys.executable, "-m", "dublint", "serve", "--catalog", folder, "--port", "0", "--no-browser"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=self.environment) as server:
            try:
                address = re.search(r"http://\S+", server.stderr.readline())[0]
                with httpx.Client(base_url=address, trust_env=False, follow_redirects=True, timeout=60) as client:
                    client.headers["X-CSRF-Token"] = re.search(r'csrf-token" content="(\w+)', client.get("/").text)[1]
                    yield client
            finally:
                server.terminate()


def fixed_in_the_workbench(client, path, **settings):
    sheet = client.post("/sheets", files={"files": (path.name, path.read_bytes())}, data=settings).url.path
    while html.fromstring(client.get(f"{sheet}/status").text).get("data-busy") is not None:
        time.sleep(0.05)
    (form,) = html.fromstring(client.get(f"{sheet}/fixes").text).xpath("//form[@data-slow]")
    client.post(form.action, data={one.name: one.value for one in form.xpath(".//input[@type='hidden']")})
    return client.get(
        html.fromstring(client.get(f"{sheet}/download").text).get_element_by_id("download").get("href")
    ).text


@pytest.fixture(scope="module")
def with_example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *options, "-t", folder, ROOT / "examples/plugin"], check=True
    )
    return Installation(folder)


OBJECTS = ROOT / "examples/plugin/objects.csv"
FIXED_OBJECTS = OBJECTS.read_text().replace("http://old.", "https://").replace("March 1922", "1922-03")


def test_the_example_adds_a_rule_a_format_and_a_profile(with_example, tmp_path):
    assert with_example.findings(OBJECTS) == [("old-address", 1, "dc.relation"), ("date-format", 2, "dc.date")]
    assert [with_example.run("check", OBJECTS, "-p", name).returncode for name in ("dc", "museum")] == [0, 1]
    assert "former web site" in with_example.run("explain", "old-address").stdout
    assert "museum-csv" in with_example.run("convert", "--help").stdout
    assert with_example.run("fix", OBJECTS, "-o", "-").stdout == FIXED_OBJECTS
    (tmp_path / "new.csv").write_text("dc.title,dc.creator\nBuoy,Lind||Orr\n")
    written = with_example.run("convert", tmp_path / "new.csv", "--to", "museum-csv", "-o", "-").stdout
    assert "Buoy,Lind^Orr" in written


def test_the_example_works_in_the_pages(with_example, tmp_path):
    with with_example.served(tmp_path / "catalog") as client:
        assert fixed_in_the_workbench(client, OBJECTS, profile="museum") == FIXED_OBJECTS


def test_without_the_example_its_profile_is_refused_for_its_rule(dublint):
    result = dublint("check", OBJECTS, "-p", ROOT / "examples/plugin/dublint_example/profiles/museum.yaml")
    assert (result.exit_code, "old-address" in result.stderr, "plug-in" in result.stderr) == (2, True, True)


def plug_in(folder, group, code):
    """Lays a package out as pip would."""
    (folder / "own-1.dist-info").mkdir()
    (folder / "own-1.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: own-rules\nVersion: 1\n")
    (folder / "own-1.dist-info/entry_points.txt").write_text(f"[dublint.{group}]\nown = own\n")
    if code is not None:
        (folder / "own.py").write_text(code, encoding="utf-8")
    return Installation(folder)


RULE = "from dublint.plugins import *\n@value_rule({!r}, {!r})\ndef rule(field):\n    return lambda text: {}\n"


@pytest.mark.parametrize(
    ("group", "code", "cause"),
    [
        ("rules", None, "No module named 'own'"),
        ("rules", "def rule(:", "SyntaxError"),
        ("rules", "\nimport absent_library", "own.py, line 2: ModuleNotFoundError"),
        ("rules", "import sys; sys.exit(0)", "SystemExit"),
        ("rules", "RULES = []", "own defines no rules"),
        ("rules", RULE.format("date-format", "note", "None"), "“date-format” is already taken"),
        ("rules", RULE.format("own", "fatal", "None"), "“fatal”"),
        ("rules", RULE.format("own", "note", "1 / 0"), "own.py, line 4: ZeroDivisionError"),
        ("rules", RULE.format("own", "note", "'bad'"), "not a Problem"),
        ("formats", "from dublint.plugins import Format\nCSV = Format('csv', 'Mine')", "“csv” is already taken"),
        ("profiles", "", "own is not a package with .yaml files"),
    ],
)
def test_a_broken_plug_in_is_named_with_the_cause(tmp_path, group, code, cause):
    done = plug_in(tmp_path, group, code).run("check", ROOT / "examples/dc.csv")
    assert (done.returncode, done.stdout) == (2, "")
    assert re.fullmatch(r"dublint: The plug-in own-rules .* pip uninstall own-rules\n", done.stderr), done.stderr
    assert cause in done.stderr


def test_a_plug_in_that_fails_in_another_process_is_named(tmp_path):
    (tmp_path / "items.csv").write_text("dc.title\n" + "".join(f"Tide table {at}\n" for at in range(900)))
    (tmp_path / "start.py").write_text(IN_CHUNKS)
    installation = plug_in(tmp_path, "rules", RULE.format("own", "note", "None if '800' not in text else 1 / 0"))
    done = installation.run("check", tmp_path / "items.csv", "--jobs", "2", start=[tmp_path / "start.py"])
    assert (done.returncode, "own.py, line 4: ZeroDivisionError" in done.stderr) == (2, True)


def code_blocks(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)


def test_the_documented_reader_and_writer(tmp_path):
    installation = plug_in(tmp_path, "formats", *code_blocks("plugins.md"))
    (tmp_path / "items.csv").write_text("dc.title,dc.date\nQuay  Street,1983\nMill,\n")
    assert "1 dropped" in installation.run("convert", tmp_path / "items.csv", "-o", tmp_path / "a.titles").stdout
    assert installation.findings(tmp_path / "a.titles", "--select", "white-space") == [("white-space", 1, "dc.title")]
    assert "can't be fixed in their own format" in installation.run("fix", tmp_path / "a.titles", "-o", "-").stderr


def test_every_name_for_plug_ins_is_documented():
    page = (ROOT / "docs/plugins.md").read_text("utf-8")
    assert [name for name in plugins.__all__ if not re.search(rf"`@?{name}\b", page)] == []


@pytest.fixture(scope="module")
def with_recipes(tmp_path_factory):
    """A copy of the source, with the files that docs/contributing.md tells its reader to write, and no other change."""
    folder = tmp_path_factory.mktemp("clone")
    shutil.copytree(Path(dublint.__file__).parent, folder / "src/dublint")
    blocks = code_blocks("contributing.md")
    assert len(blocks) == 3
    for block in blocks:
        name, code = block.removeprefix("# ").split("\n", 1)
        (folder / name).write_text(code, encoding="utf-8")
    return Installation(folder / "src")


def test_the_recipe_for_a_rule(with_recipes, tmp_path):
    (tmp_path / "items.csv").write_text("dc.title\nOars + nets\n")
    assert with_recipes.findings(tmp_path / "items.csv") == [("plus-for-and", 1, "dc.title")]
    assert with_recipes.run("fix", tmp_path / "items.csv", "--unsafe", "-o", "-").stdout == "dc.title\nOars and nets\n"
    assert "## Punctuation\n\n### plus-for-and" in with_recipes.run("rules", "--markdown").stdout
    assert "plus-for-and" in with_recipes.run("profile", "schema").stdout


def gallery(subject, date):
    rows = (f"{at},Tide table {at},Tides^^{subject},{date},{at}.jpg\n" for at in range(1, 201))
    return "Item Id,Dublin Core:Title,Dublin Core:Subject,Dublin Core:Date,File\n" + "".join(rows)


def shelf(subtitle, date):
    titles = (f"<titles><main>Tide table {at}</main><sub>{subtitle}</sub></titles>" for at in range(1, 201))
    books = (f"<book>{one}<imprint><date>{date}</date></imprint></book>\n" for one in titles)
    return f'<?xml version="1.0"?>\n<shelf xmlns="https://shelf.example/1">\n{"".join(books)}</shelf>\n'


@pytest.mark.parametrize(
    ("name", "make", "fields"),
    [("items.csv", gallery, ("dc.subject", "dc.date")), ("items.xml", shelf, ("dc.title", "dc.date.issued"))],
)
def test_the_recipes_for_formats(with_recipes, tmp_path, name, make, fields):
    path, fixed = tmp_path / name, make("high water", "2010-03")
    path.write_text(make("high  water", "March 2010"))
    expected = [
        (rule, number, field)
        for number in range(1, 201)
        for rule, field in zip(("white-space", "date-format"), fields, strict=True)
    ]
    assert with_recipes.findings(path) == expected
    assert with_recipes.run("fix", path, "-o", "-").stdout == fixed

    (tmp_path / "start.py").write_text(IN_CHUNKS)
    assert with_recipes.findings(path, "--jobs", "2", start=[tmp_path / "start.py"]) == expected
    read_alone = f"""
from dublint import load_profile
from dublint.formats import open_source
from dublint.io.chunks import ChunkResult
source = open_source({str(path)!r}, load_profile())
print(*(len([*source.read_chunk(chunk, ChunkResult())]) for chunk in source.chunks(2000)))"""
    sizes = [*map(int, with_recipes.run(start=["-c", read_alone]).stdout.split())]
    assert (len(sizes) > 2, sum(sizes)) == (True, 200)

    with with_recipes.served(tmp_path / "catalog") as client:
        assert fixed_in_the_workbench(client, path, profile="dc") == fixed
