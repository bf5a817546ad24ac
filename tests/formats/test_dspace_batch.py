"""Batch CSVs that are checked or converted, and what the model of DSpace's importer makes of them."""

import json
from pathlib import Path

import pytest

import dublint as api
from tests.dspace_model import Refused, Repository, Stored

ONE, TWO = (f"00000000-0000-4000-8000-00000000000{number}" for number in (1, 2))
TITLE, TYPE, AUTHOR = ("dc.title", None), ("dc.type", None), ("dc.contributor.author", None)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(dublint):
    """The `dublint` fixture moves there."""


def saved(text, name="a.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def imported(repository, *inputs, **options):
    result = api.convert(inputs, "out.csv", to="dspace-csv", **options)
    for path in result.outputs:
        repository.load(path)
    return result


def mapping(*steps):
    return saved("dublint-mapping: 1\nsteps:\n" + "".join(f"  - {step}\n" for step in steps), "steps.yaml")


def held(**cells):
    return {(name.replace("_", "."), None): [*map(Stored, texts.split("||"))] for name, texts in cells.items()}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"id,dc.title,filename\n{ONE},Quay,a.pdf\n", "names no field"),
        (f"id,dc.title,Shelf\n{ONE},Quay,Top\n", "names no field"),
        (f"id,dc.title,dc.title[*]\n{ONE},Quay,\n", "[*]"),
        (f"id,dc.title,ORCID:dc.contributor.author\n{ONE},Quay,\n", "[authority]ORCID:"),
        (f"id,collection,dc.title\n{ONE},,Quay\n", "empty collection"),
        (f"id,collection,dc.title\n+,{TWO},Quay\n", "only by its Handle"),
        ("id,collection,dc.title\n+,99999/2||Theses,Quay\n", "only by its Handle"),
        (f"id,collection,action\n{ONE},99999/2,delete\n", "action"),
        ("id,collection,action,dc.title\n+,99999/2,withdraw,Quay\n", "action"),
        ("id,collection,dc.title,relation.isAuthorOfPublication\n+,99999/2,Quay,rowName:p1\n", "rowName"),
        (f"id,collection,action\n{ONE},99999/2,withdraw\n", None),
        (f"id,collection\n{ONE},99999/2||99999/3\n", None),
        (f"id,action\n{ONE},reinstate\n", None),
        ("id,collection,rowName,dspace.entity.type,person.familyName\n+,99999/2,p1,Person,Marsh\n", None),
    ],
)
def test_check_warns_of_just_what_the_importer_refuses(text, said):
    found = [one.message for one in api.check(saved(text)).findings if one.severity != "note"]
    assert [said in message for message in found] == [True] * bool(said)
    if said:
        with pytest.raises(Refused):
            Repository({ONE: {}}).load(Path("a.csv"))
    else:
        Repository({ONE: {}}).load(Path("a.csv"))


@pytest.mark.parametrize(
    "text",
    [
        f"id,dc.title,filename,Shelf,dc.rights[*]\n{ONE},Quay,a.pdf,Top,Open\n",
        f"id,collection,dc.title,ORCID:dc.contributor.author\n{ONE},,Quay,\n{TWO},99999/2,Weir,0000-0001\n",
        f"id,collection,action,dc.title\n+,99999/2||{TWO},withdraw,Quay\n{ONE},Theses,,Weir\n",
    ],
)
def test_convert_writes_nothing_that_check_would_refuse(text):
    for path in imported(Repository({ONE: {}, TWO: {}}), saved(text)).outputs:
        assert [one.message for one in api.check(path, partial=True).findings if one.severity != "note"] == []


@pytest.mark.parametrize(("rows", "said"), [(499, None), (500, "exactly 500"), (1000, None), (1001, "over 1,000")])
def test_the_limits_on_exports_and_imports_get_a_note(rows, said):
    saved("id,dc.title\n" + "".join(f"{ONE[:-4]}{row:04},Ledger {row}\n" for row in range(rows)))
    found = [one.message for one in api.check("a.csv", select=["dspace-version"]).findings]
    assert [said in message for message in found] == [True] * bool(said)


def test_an_entity_is_asked_only_for_what_the_profile_says_of_it():
    profile = saved(
        "dublint: 1\nfields:\n  dc.title: {obligation: required}\n  dc.rights: {default: Open}\n"
        "  dspace.entity.type:\ncontexts:\n  people:\n"
        "    when: {dspace.entity.type: Person}\n    fields: {person.familyName: {obligation: required}}\n",
        "own.yaml",
    )
    saved("id,collection,dspace.entity.type\n+,99999/2,Person\n+,99999/2,OrgUnit\n+,99999/2,Thesis\n")
    found = [(one.record, one.field) for one in api.check("a.csv", profile).findings if one.severity == "error"]
    assert found == [(1, "person.familyname"), (3, "dc.title")]
    assert [change.record for change in api.fix("a.csv", None, profile, fill=True).changes] == [3]


def test_a_batch_of_actions_stays_one():
    repository = Repository({ONE: held(dc_title="Quay")})
    imported(repository, saved(f"id,collection,action\n{ONE},99999/2,withdraw\n"))
    assert (repository.withdrawn, repository.collections) == ({ONE}, {ONE: ("99999/2",)})
    assert repository.state() == {ONE: held(dc_title="Quay")}


def test_an_empty_column_still_deletes_and_a_short_row_still_does_not():
    repository = Repository(dict.fromkeys([ONE], held(dc_title="Quay", dc_type="Map")) | {TWO: held(dc_type="Map")})
    imported(repository, saved(f"id,dc.title,dc.type\n{ONE},Quay,\n{TWO},Weir\n"))
    assert repository.state() == {ONE: held(dc_title="Quay"), TWO: held(dc_title="Weir", dc_type="Map")}


def test_merged_inputs_delete_nothing_of_each_other():
    repository = Repository({ONE: held(dc_title="Quay", dc_type="Map"), TWO: held(dc_title="Weir", dc_type="Map")})
    result = imported(repository, saved(f"id,dc.title\n{ONE},Old quay\n"), saved(f"id,dc.type\n{TWO},Text\n", "b.csv"))
    assert repository.state() == {
        ONE: held(dc_title="Old quay", dc_type="Map"),
        TWO: held(dc_title="Weir", dc_type="Text"),
    }
    assert "takes 2 files" in result.remarks[0]


def test_a_renamed_field_is_emptied_and_not_doubled():
    repository = Repository({ONE: held(dc_title="Quay", dc_creator="Lind, Ada", dc_type="Map")})
    steps = mapping("{rename: dc.creator, to: dc.contributor.author}", "{drop: dc.type}")
    result = imported(repository, saved(repository.export()), mapping=steps)
    assert repository.state() == {ONE: held(dc_title="Quay", dc_contributor_author="Lind, Ada", dc_type="Map")}
    assert "add an empty column for each: dc.type." in result.remarks[0]


def test_what_a_crosswalk_has_no_place_for_is_not_deleted():
    repository = Repository({ONE: held(dc_title="Quay", local_shelf="Top")})
    imported(repository, saved(repository.export()), to_profile="galileo")
    assert repository.state() == {ONE: held(dc_title="Quay", local_shelf="Top")}


@pytest.mark.parametrize("author", [Stored("Vale, Ina", "virtual::7"), Stored("Vale::Ina")])
def test_a_move_is_sent_whole_or_not_at_all(author):
    repository = Repository({ONE: held(dc_title="Quay", dc_creator="Lind, Ada") | {AUTHOR: [author]}})
    before = repository.state()
    result = imported(repository, saved(repository.export()), mapping=mapping("{rename: dc.creator, to: Author}"))
    assert repository.state() == before
    assert {loss.field for loss in result.losses} == {"dc.creator", "dc.contributor.author"}


def test_a_mapping_never_writes_a_field_that_exports_omit():
    repository = Repository({ONE: held(dc_title="Quay", dc_date="1990", dc_date_available="2011")})
    before = repository.state()
    imported(repository, saved(repository.export()), mapping=mapping("{rename: dc.date, to: dc.date.available}"))
    assert repository.state() == before


def test_a_change_that_dspace_will_ignore_is_named():
    result = api.convert(
        saved(f"id,dc.type\n{ONE},Map||Chart\n"),
        "out.csv",
        mapping=mapping("{translate: dc.type, terms: {Map: Chart, Chart: Map}}"),
    )
    assert [(loss.value, "DSpace ignores" in loss.reason) for loss in result.losses] == [("Chart||Map", True)]


def test_the_language_star_outlasts_other_formats():
    repository = Repository({ONE: held(dc_title="Quay") | {("dc.rights", "*"): [Stored("Open")]}})
    before = repository.state()
    api.convert(saved(repository.export()), "a.xlsx")
    api.convert("a.xlsx", "a.jsonl")
    assert ["[*]" in loss.reason for loss in imported(repository, "a.jsonl").losses] == [True]
    assert repository.state() == before


LINKED = (
    "id,collection,dc.contributor.author,dc.rights[*],dc.subject,relation.isAuthorOfPublication,"
    "relation.isAuthorOfPublication.latestForDiscovery\n"
    f'{ONE},99999/2,"Vale, Ina::virtual::7::600",Open,Arts::History,{TWO}::virtual::7::600,{TWO}::virtual::7::600\n'
)


def test_a_new_item_loses_no_value():
    result = api.convert(saved(LINKED), "out.csv", stage="new")
    assert Path("out.csv").read_text().splitlines() == [
        "id,collection,dc.contributor.author,dc.rights,dc.subject",
        '+,99999/2,"Vale, Ina",Open,Arts::History',
    ]
    assert [loss.value for loss in result.losses if "package" in loss.reason] == ["Arts::History"]


@pytest.mark.parametrize(("format", "name"), [("saf", "out"), ("safbuilder-csv", "out.csv")])
def test_a_package_holds_nothing_that_dspace_derives(format, name):
    api.convert(saved(LINKED), name, to=format)
    (record,) = api.read(name)
    assert {field: [value[:3] for value in values] for field, values in record.fields.items()} == {
        "dc.contributor.author": [("Vale, Ina", None, None)],
        "dc.rights": [("Open", None, None)],
        "dc.subject": [("Arts::History", None, None)],
    }


def test_a_linked_author_is_left_to_a_relation_that_is_carried():
    saved(
        f'id,collection,dc.contributor.author,relation.isAuthorOfPublication\n+,9/2,"Vale::virtual::7::600||Orr",{TWO}\n'
    )
    api.convert("a.csv", "out.csv")
    assert Path("out.csv").read_text().splitlines()[1] == f"+,9/2,Orr,{TWO}"


def test_rows_that_refer_to_each_other_stay_in_one_part():
    rows = ["p1,Marsh,", "p2,Orr,", ",Tides,", ",Reeds,rowName:p1", ",Salt,rowName:p2", ",Sand,rowName:p2"]
    saved("id,collection,rowName,dc.title,relation.isAuthorOfPublication\n" + "".join(f"+,9/2,{row}\n" for row in rows))
    result = imported(Repository({}), "a.csv", split=2)
    parts = [[record.first("dc.title") for record in api.read(path)] for path in result.outputs]
    assert parts == [["Marsh", "Reeds"], ["Orr", "Salt", "Sand"], ["Tides"]]
    assert "one file has 3 rows" in result.remarks[0]


def test_standard_output_holds_the_new_items_and_names_the_rows_that_it_cannot(dublint):
    saved(f"id,collection,dc.title,dc.subject\n{ONE},9/2,Quay,Arts::History\n+,9/2,Weir,Mills\n")
    done = dublint("convert", "a.csv", "--to", "dspace-csv", "-o", "-")
    assert done.stdout == "id,collection,dc.title,dc.subject\n+,9/2,Weir,Mills\n"
    assert "a file of its own" in done.stderr


def test_a_collections_uuid_is_for_packages_only(dublint):
    saved("dc.title\nQuay\n")
    assert dublint("convert", "a.csv", "--to", "dspace-csv", "--collection", ONE, "-o", "b.csv").exit_code == 2
    assert dublint("convert", "a.csv", "--to", "saf", "--collection", ONE, "-o", "b").exit_code == 0


def test_a_catalog_that_renames_fields_exports_no_doubles(dublint):
    repository = Repository({ONE: held(dc_title="Quay", dc_creator="Lind, Ada", dc_type="Map")})
    steps = mapping("{rename: dc.creator, to: dc.contributor.author}", "{drop: dc.type}")
    dublint("catalog", "add", saved(repository.export()), "--mapping", steps, "--catalog", "shelf")
    dublint("catalog", "export", "--catalog", "shelf", "--to", "dspace-csv", "-o", "out.csv")
    repository.load(Path("out.csv"))
    assert repository.state() == {ONE: held(dc_title="Quay", dc_contributor_author="Lind, Ada", dc_type="Map")}


def test_a_record_that_cannot_be_read_is_reported_once():
    line = json.dumps({"id": ONE, "fields": {"dc.title": [{"value": "Quay"}]}})
    result = api.convert(saved(f"{line}\n{{\n{line}\n", "a.jsonl"), "out.csv", to="dspace-csv")
    assert [loss.line for loss in result.losses] == [2]
