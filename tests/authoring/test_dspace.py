from pathlib import Path

import pytest
from lxml import etree

from dublint.profile import builtin_names, load_profile

FORMS = """<input-forms>{map}<form-definitions>{forms}</form-definitions><form-value-pairs>
<value-pairs value-pairs-name="types" dc-term="type">
<pair><displayed-value>None</displayed-value><stored-value/></pair>
<pair><displayed-value>A thesis</displayed-value><stored-value>Thesis</stored-value></pair>
<pair><displayed-value>A map</displayed-value><stored-value>Map</stored-value></pair>
</value-pairs></form-value-pairs></input-forms>"""


def field(element, more="", input="<input-type>onebox</input-type>"):
    return f"<field><dc-schema>dc</dc-schema><dc-element>{element}</dc-element>{input}{more}</field>"


REQUIRED = "<required>Enter it.</required>"
TYPE = field("type", input='<input-type value-pairs-name="types">dropdown</input-type>')


def write_forms(forms, map=""):
    written = "".join(f'<form name="{name}"><row>{"".join(fields)}</row></form>' for name, fields in forms.items())
    Path("forms.xml").write_text(FORMS.format(forms=written, map=map), encoding="utf-8")


@pytest.mark.parametrize("name", [*builtin_names(), "own.yaml"])
def test_forms_follow_the_dtd(name, own, corpus, export):
    export(name, "dspace-forms", "forms.xml")
    dtd = etree.DTD(str(corpus / "dspace-config/stock-9.3/submission-forms.dtd"))
    assert dtd.validate(etree.parse("forms.xml")), dtd.error_log


@pytest.mark.parametrize("name", ["snhu", "snhu-2010", "galileo", "cswr", "georgetown", "own.yaml"])
def test_forms_come_back_with_the_same_rules(name, own, export, dublint):
    export(name, "dspace-forms", "forms.xml")
    assert dublint("profile", "import", "forms.xml", "-o", "back.yaml").exit_code == 0
    before, after = load_profile(name), load_profile("back.yaml")
    for field_name, spec in before.fields.items():
        if spec.is_entered:
            back = after.fields[field_name]
            assert (back.obligation == "required", back.repeatable, back.terms[: len(spec.terms) or None]) == (
                spec.obligation == "required",
                spec.repeatable,
                spec.terms,
            ), field_name
    assert dublint("profile", "check", "back.yaml").exit_code == 0


def test_an_open_list_gains_the_types_that_have_rules(export, dublint):
    export("galileo", "dspace-forms", "forms.xml")
    dublint("profile", "import", "forms.xml", "-o", "back.yaml")
    back = load_profile("back.yaml")
    assert back.fields["dc.type"].terms[-3:] == ("Dissertation", "Postprint", "Post-print")
    assert back.within(["thesis-dissertation"]).fields["dc.description.degree"].obligation == "required"
    assert back.fields["dc.description.degree"].obligation == "optional"


def test_patterns_lengths_and_type_bindings_survive(own, export, dublint, faults):
    export(own, "dspace-forms", "forms.xml")
    dublint("profile", "import", "forms.xml", "-o", "back.yaml")
    Path("items.csv").write_text(
        "dc.title,dc.date.issued,dc.type,dc.rights,dc.identifier.other,local.degree,local.pages\n"
        "Tides,2001,Thesis,Free,hc-123,,\n"
        f"{'Long ' * 20}tides,2001,Report,Free,HC-1234,,\n"
        "Nets,2001,Dissertation,Free,new,Doctor,12\n"
    )
    expected = {
        (1, "local.degree", "missing-required"),
        (2, "dc.title", "length"),
        (2, "dc.identifier.other", "pattern"),
        (3, "local.pages", "only-if"),
    }
    assert faults("items.csv", "-p", own) == faults("items.csv", "-p", "back.yaml") == expected


def test_inputs_suit_their_fields(own, export):
    said = export(own, "dspace-forms", "forms.xml")
    inputs = {one.findtext("label"): one.findtext("input-type") for one in etree.parse("forms.xml").iter("field")}
    assert [inputs[label] for label in ("Author", "Date issued", "Type", "Rights")] == [
        "name",
        "date",
        "dropdown",
        "textarea",
    ]
    assert "Gifts: Donor: Required." in said
    assert "Theses: Degree" not in said


def test_old_forms_apply_by_collection_and_type(dublint, faults):
    bound = field("publisher", f"<type-bind>Thesis</type-bind>{REQUIRED}")
    maps = [("default", "usual"), ("99999/2", "maps")]
    write_forms(
        {"maps": [TYPE, field("coverage", REQUIRED)], "usual": [field("title", REQUIRED), TYPE, bound]},
        "".join(f'<name-map collection-handle="{handle}" form-name="{form}"/>' for handle, form in maps),
    )
    dublint("profile", "import", "forms.xml", "-o", "site.yaml")
    Path("items.csv").write_text(
        "id,collection,dc.title,dc.type,dc.publisher,dc.coverage\n"
        "+,99999/1,Tides,Thesis,,\n+,99999/1,,A map,,\n+,99999/2,,Thesis,,\n"
    )
    assert faults("items.csv", "-p", "site.yaml") == {
        (1, "dc.publisher", "missing-required"),
        (2, "dc.title", "missing-required"),
        (2, "dc.type", "unknown-term"),
        (3, "dc.coverage", "missing-required"),
    }


def test_the_submission_map_beside_new_forms_is_read(dublint):
    write_forms({"first": [field("title", REQUIRED)], "second": [TYPE], "maps": [field("coverage", REQUIRED)]})
    Path("item-submission.xml").write_text(
        '<item-submission><name-map collection-handle="99999/2" submission-name="charts"/>'
        '<name-map collection-handle="default" submission-name="usual"/>'
        '<submission-process name="charts"><step id="maps"/></submission-process>'
        '<submission-process name="usual"><step id="first"/><step id="upload"/><step id="second"/></submission-process>'
        "</item-submission>"
    )
    dublint("profile", "import", "forms.xml", "-o", "site.yaml")
    profile = load_profile("site.yaml")
    assert list(profile.fields) == ["dc.title", "dc.type"]
    assert profile.contexts["charts"].when.collection == ("99999/2",)
    dublint("profile", "import", "forms.xml", "-o", "other.yaml", "--form", "charts")
    assert list(load_profile("other.yaml").fields) == ["dc.coverage"]


def test_a_broken_regex_is_reported_and_the_rest_is_kept(dublint):
    write_forms({"usual": [field("title", f"{REQUIRED}<regex>([a-z</regex>")]})
    result = dublint("profile", "import", "forms.xml", "-o", "site.yaml")
    assert "its regex ([a-z is left out" in result.stdout
    assert load_profile("site.yaml").fields["dc.title"].obligation == "required"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<input-forms><form>", "line 1: this is not well-formed XML"),
        ("<dspace-dc-types/>", "starts with <dspace-dc-types>"),
        ("<input-forms/>", "no form with fields"),
        ('<!DOCTYPE a [<!ENTITY more SYSTEM "more.xml">]><input-forms>&more;</input-forms>', "includes &more;"),
        ("", "empty"),
    ],
)
def test_other_xml_is_refused_with_its_cause(text, cause, dublint):
    Path("forms.xml").write_text(text)
    result = dublint("profile", "import", "forms.xml", "-o", "site.yaml")
    assert (result.exit_code, Path("site.yaml").exists()) == (2, False)
    assert cause in result.stderr


@pytest.mark.parametrize("file", ["stock-9.3/submission-forms.xml", "vtechworks/input-forms.xml"])
def test_real_forms_import(file, corpus, dublint):
    assert dublint("profile", "import", corpus / "dspace-config" / file, "-o", "site.yaml").exit_code == 0
    required = {name for name, spec in load_profile("site.yaml").fields.items() if spec.obligation == "required"}
    assert required == {"dc.title", "dc.date.issued", "dc.type"}
    assert dublint("profile", "check", "site.yaml").exit_code == 0


def registered(path):
    types = etree.parse(str(path)).iter("dc-type")
    return {".".join(filter(None, map(one.findtext, ("schema", "element", "qualifier")))) for one in types}


@pytest.mark.parametrize("name", [*builtin_names(), "own.yaml"])
def test_the_registry_holds_just_what_dspace_lacks(name, own, corpus, export):
    export(name, "dspace-registry", "registry.xml")
    stock = set().union(*map(registered, (corpus / "dspace-config/stock-9.3").glob("*-types.xml")))
    profile = load_profile(name)
    everything = profile.within(list(profile.contexts))
    assert registered("registry.xml") == set(map(everything.spelling, everything.fields)) - stock


def test_the_registry_overwrites_no_schemas_namespace(dublint):
    Path("own.yaml").write_text("dublint: 1\nfields:\n  oaire.version:\n  thesis.degree.name:\n  local.shelf:\n")
    done = dublint("profile", "export", "own.yaml", "--to", "dspace-registry", "-o", "registry.xml")
    registry = etree.parse("registry.xml")
    assert (len(registry.findall("dc-type")), registry.findall("dc-schema")) == (3, [])
    assert "unless it is there: thesis." in " ".join((done.stdout + done.stderr).split())


def test_a_menu_of_qualifiers_is_repeatable_as_dspace_demands(dublint):
    demand = "{obligation: required, repeatable: no, one-of: [dc.date.*]}"
    Path("own.yaml").write_text(f"dublint: 1\nfields:\n  dc.date: {demand}\n  dc.date.issued:\n  dc.date.created:\n")
    done = dublint("profile", "export", "own.yaml", "--to", "dspace-forms", "-o", "forms.xml")
    assert etree.parse("forms.xml").xpath("//field[input-type='qualdrop_value']/repeatable/text()") == ["true"]
    assert "Not repeatable" in done.stdout + done.stderr
