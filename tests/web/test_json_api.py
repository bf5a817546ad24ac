import base64
import io
import zipfile

import jsonschema
import pytest

import dublint

SHEET = b"dc.title,dc.date.issued,dc.type\r\nQuay ,March 2010,Book\r\n,1983,Map\r\n"


@pytest.fixture
def post(server):
    """Every answer must fit the OpenAPI description. No form token is sent, as a program would have none."""
    del server.client.headers["X-CSRF-Token"]
    openapi = server.client.get("/api/openapi.json").json()

    def send(command, data=None, name="items.csv", content=SHEET, **files):
        response = server.client.post(f"/api/{command}", data=data, files={"file": (name, content), **files})
        if response.headers["content-type"] == "application/json":
            described = openapi["paths"][f"/api/{command}"]["post"]["responses"][str(response.status_code)]
            schema = described["content"]["application/json"]["schema"] | {"components": openapi["components"]}
            jsonschema.validate(response.json(), schema)
        return response

    return send


def test_check_agrees_with_the_python_interface(post, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "items.csv").write_bytes(SHEET)
    result = dublint.check("items.csv", "snhu", contexts="observer")
    answer = post("check", {"profile": "snhu", "context": ["observer"]}).json()
    assert answer == {"findings": [one.to_json() for one in result.findings], "summary": result.summary.to_json()}


def test_fix(post):
    fixed = SHEET.replace(b"Quay ,March 2010", b"Quay,2010-03")
    answer = post("fix").json()
    assert base64.b64decode(answer["file"]["base64"]) == fixed
    assert [change["rule"] for change in answer["changes"]] == ["white-space", "date-format"]
    assert [(one["source"], one["rule"]) for one in answer["findings"]] == [
        ("items.csv", "missing-required"),
        ("items.csv", "no-rights"),
    ]
    assert post("fix", {"download": "true"}).content == fixed


def test_fix_warns_of_an_export_that_is_not_safe_to_import(post):
    (remark,) = post("fix", content=b"id,dc.title,dc.subject\n7,Old  quay,Arts::History\n").json()["remarks"]
    assert "not safe to import" in remark


def test_convert(post):
    answer = post("convert", {"to": "oai-dc", "to_profile": "galileo"}).json()
    assert (answer["records"], answer["file"]["name"]) == (2, "items.xml")
    assert {loss["kind"] for loss in answer["losses"]} >= {"flattened"}
    assert post("convert", {"to": "oai-dc", "strict": "true"}).status_code == 400
    package = zipfile.ZipFile(io.BytesIO(post("convert", {"to": "saf", "download": "true"}).content))
    assert sum(name.endswith("dublin_core.xml") for name in package.namelist()) == 2


def test_a_request_can_not_name_the_servers_files(post, tmp_path):
    (tmp_path / "ours.yaml").write_text("title: Secret")
    assert post("check", {"profile": str(tmp_path / "ours.yaml")}).status_code == 400
    for text in (f"extends: {tmp_path}/ours.yaml", f"fields: {{dc.type: {{terms-file: {tmp_path}/ours.yaml}}}}"):
        assert post("check", profile_file=("p.yaml", text)).json()["error"].startswith("p.yaml, line 1: ")
    sheet = f"filename,dc.title\n{tmp_path}/ours.yaml,Quay\n".encode()
    assert b"ours.yaml'" not in post("convert", {"to": "saf", "download": "true"}, content=sheet).content


def test_a_pattern_can_not_hang_the_server(post):
    profile = ("p.yaml", "fields: {dc.title: {pattern: '(a|aa)+'}}")
    response = post("check", content=b"dc.title\n" + (b"a" * 200 + b"b\n") * 1000, profile_file=profile)
    assert "took over" in response.json()["error"]


def test_a_refusal_names_the_users_file(post):
    assert (
        post("check", name="../thesis.pdf", content=b"%PDF-1.7").json()["error"].startswith("thesis.pdf: this is a PDF")
    )
    assert "to: field required" in post("convert").json()["error"]


def test_search(server, dublint, tmp_path):
    (tmp_path / "items.csv").write_text(
        "dc.title,dc.type,dc.description.provenance\nCafé,Book,by ana\nCafe,Map,\n", "utf-8"
    )
    dublint("catalog", "add", "items.csv", "--catalog", "catalog")
    found = server.client.get("/api/search", params={"q": "cafe", "filter": "type:Book"}).json()
    assert [hit["title"] for hit in found["hits"]] == ["Café"]
    assert "ana" not in str(found)
    assert server.client.get("/api/search", params={"filter": "colour:red"}).status_code == 400


def test_the_overview_is_accessible(server, page, assert_accessible):
    page.goto(f"{server.url}/api")
    assert page.get_by_role("heading", level=2).count() == 7
    assert_accessible(page)
