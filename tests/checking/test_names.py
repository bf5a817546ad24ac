"""The rules about names, on values that lie close to the line between a fault and none."""

import csv

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import dublint as api
from dublint.values.people.forms import is_well_formed

RULES = [
    "several-names", "not-a-name", "more-than-a-name", "malformed-name", "mixed-name-order", "swapped-name",
    "name-capitals", "name-style", "uninverted-names",
]  # fmt: skip
INVERTED = [
    "Lind, Ada", "Orr, Tom", "Okoro, Ben", "Vale, Ina", "Marsh, Eva", "Holm, Carl", "Quill, Nora", "Thorn, Hugo",
    "Dunn, Lena", "Eads, Oscar",
]  # fmt: skip
DIRECT = [" ".join(reversed(name.split(", "))) for name in INVERTED]
PIECES = [
    "Ada", "Tom", "Lind", "BERG", "A.", "K", "van", "de", "y", "e", " ", " ", ", ", ",", "; ", " & ", " and ", "(", ")",
    "Dr.", "Jr.", "1901-", "editor", ".", "-", "'", '"', ":", "/", "Museum", "2", "İ",
]  # fmt: skip


@pytest.fixture
def sheet(tmp_path):
    def write(columns):
        path = tmp_path / "names.csv"
        size = max(map(len, columns.values()))
        rows = zip(*([*values, *[""] * (size - len(values))] for values in columns.values()), strict=True)
        with path.open("w", encoding="utf-8", newline="") as out:
            csv.writer(out).writerows([["dc.title", *columns], *([f"Letter {n}", *row] for n, row in enumerate(rows))])
        return path

    return write


@pytest.fixture
def judged(sheet):
    """The rule, severity and fix of what is said about one value, among others."""

    def judge(value, others=INVERTED, profile="dc", rules=RULES):
        findings = api.check(sheet({"dc.creator": [value, *others]}), profile, select=rules).findings
        return [(one.rule, one.severity, one.fix and "||".join(one.fix.values)) for one in findings if one.record == 1]

    return judge


@pytest.mark.parametrize(
    "value",
    [
        "Farrow, Strand and Gill", "Marsh & Vale", "Tom Quill & Sons", "Ada and Tom Berg Foundation", "Acme S.A.",
        "Statens havneinstitutt", "Kystmuseet Nord", "Göz Hastalıkları", "Wydział Chemii", "Harbor Park",
        "New Hampshire", "University of the Lakes, Los Angeles", "Ontario. Army. Rifle Regiment, 54th",
        "Quay Radio (Boston, Mass.)", "Ortega y Vale, Inés", "Costa e Silva, Ana", "Silva, Ana Costa e Sousa Lima",
        "García García, Inés", "Ruiz Soto, Juan Nepomuceno", "Martín Soto, Juan Nepomuceno",
        "Berg, Tom, Jr., 1901-1980", "Berg, Tom, Mrs.", "Berg, Carl Otto, Freiherr von, 1901-1980",
        "Berg, A. K. (Ada Karin), approximately 1901-", "Berg, Ada, Ph. D.",
        "Berg, Ada, Ph. D., 1950-", "Berg, Ada, active 19th century",
        "Edith II, Queen of the Isles, 1001-1050", "Berg family", "Le Marin", "Suharti", "Carl X", "Li, Li",
        "Wang, Jing Jing", "Moe, Ed", "Sen, Tom", "Pastor Soto, Ana", "Berg, M.D.", "Berg, DR", "St. Clair, Ida",
        "al-Basri, Omar", "deVries, Tom", "Kim, Min-jun", "Nguyễn, Thị Lan", "王, 小明", "By, Tom", "Thomas, James",
        "Grace, Kwame", "London, Jack", "Magyar, Zoltán", "moss, ivy, 1952-", "Berg, Chas. E.", "AB/CD",
        "Berg, Tom (Photographer)", "Guðrún Hallsdóttir", "Jón Þórðarson", "Running Elk, 1831-1890", "U Tin",
        "ffolkes, Tom", "Vall i Roig, Josep", "Sveučilište u Luci", "FAO, UNEP", "Q*Bank", "Omar, Hassan Omar",
        "Tom, Ben and Ada", "Asociación de mujeres que son del mar", "Doner: T. K. Moe", "山田，太郎", "U.S. Steel",
        "Remote Sensing and Earth Observation", "Quay House (Elkton, Md.)", "Berg, A., Dr.", "Mr. Berg",
        "Vale Mine Disaster, Elkton, Pictou, N.S., 1902",
    ],
)  # fmt: skip
def test_a_sound_name_is_left_alone(judged, value):
    assert judged(value) == []


@pytest.mark.parametrize(
    ("value", "severity", "fix"),
    [
        ("Ada Berg & Tom Moe", "warning", "Berg, Ada||Moe, Tom"),
        ("Berg, Ada og Tom Moe", "warning", "Berg, Ada||Moe, Tom"),
        ("Ana Ruiz y Luis Soto", "warning", "Ruiz, Ana||Soto, Luis"),
        ("Berg, Ada/Moe, Tom", "warning", "Berg, Ada||Moe, Tom"),
        ("Berg A, Moe T", "warning", "Berg, A||Moe, T"),
        ("Berg, A., Moe, T., & Vik, K. L.", "warning", "Berg, A.||Moe, T.||Vik, K. L."),
        ("Berg, Ada, 1901-1980, Moe, Tom", "warning", "Berg, Ada, 1901-1980||Moe, Tom"),
        ("Ruiz Soto, Juan Nepomuceno, Gil Paz, Ana Belén", "warning", "Ruiz Soto, Juan Nepomuceno||Gil Paz, Ana Belén"),
        ("Berg, AdaMoe, Tom", "warning", "Berg, Ada||Moe, Tom"),
        ("Berg, Ada; Quay Museum (Oslo; Bergen)", "warning", "Berg, Ada||Quay Museum (Oslo; Bergen)"),
        ("Berg, Ada\nMoe, Tom\nVik, Kari", "warning", "Berg, Ada||Moe, Tom||Vik, Kari"),
        ("Ada Berg\nTom Moe", "warning", "Berg, Ada||Moe, Tom"),
        ("Berg, A. m.fl.", "warning", None),
        ("Ada Berg, Tom Moe", "note", "Berg, Ada||Moe, Tom"),
        ("Ada and Tom Berg", "note", "Berg, Ada||Berg, Tom"),
        ("Asante, Kwame, Okafor, Chidi", "note", None),
        ("Kwame Asante, Chidi Okafor, Wanjiru Kamau", "note", None),
        ("Wool Buyers and Sheep Breeders", "note", None),
        ("Berg, Ada • Moe, Tom", "warning", "Berg, Ada||Moe, Tom"),
        ("张三、李四", "warning", "张三||李四"),
    ],
)
def test_several_people_are_parted_in_the_columns_order(judged, value, severity, fix):
    assert judged(value) == [("several-names", severity, fix)]


@pytest.mark.parametrize(
    ("value", "rule", "severity", "fix"),
    [
        ("Berg,, Ada", "malformed-name", "warning", "Berg, Ada"),
        ("Berg; Ada", "malformed-name", "warning", "Berg, Ada"),
        ("Berg, A,K.", "malformed-name", "warning", "Berg, A.K."),
        ("Ada Berg,", "malformed-name", "warning", "Berg, Ada"),
        ("Berg, Ada*", "malformed-name", "warning", None),
        ("Berg, Ada, 1980-1901", "malformed-name", "warning", None),
        ("Berg, Ada Berg", "malformed-name", "note", None),
        ("0000-0002-1825-0097", "not-a-name", "warning", None),
        ("Berg, Ada <ada@example.org>", "more-than-a-name", "warning", None),
        ("Berg, Ada; 204817", "more-than-a-name", "warning", None),
        ("Yrd.Doç.Dr. Ayşe Kaya", "more-than-a-name", "warning", None),
        ("Publisher: Quay Press", "more-than-a-name", "warning", None),
        ("Berg, Ada (ed.)", "more-than-a-name", "warning", None),
        ("By Tom Moe", "more-than-a-name", "warning", "Moe, Tom"),
        ("Berg, Ada, photographer", "more-than-a-name", "note", None),
        ("Tom Moe, Boston", "more-than-a-name", "note", None),
        ("Berg, ada", "name-capitals", "warning", "Berg, Ada"),
        ("MACKAY, ADA", "name-capitals", "warning", None),
        ("YILMAZ, AYŞE", "name-capitals", "warning", None),
        ("berg, ada", "name-capitals", "note", None),
        ("Ada, Lind", "swapped-name", "warning", "Lind, Ada"),
        ("Kari, Hansen", "swapped-name", "note", None),
        ("Berg, Ada.", "name-style", "note", "Berg, Ada"),
        ("Berg A. K.", "mixed-name-order", "warning", "Berg, A. K."),
        ("Hansen Kari", "mixed-name-order", "warning", "Hansen, Kari"),
        ("Иванов Иван Петрович", "mixed-name-order", "warning", "Иванов, Иван Петрович"),
        ("Tom Moe Jr.", "mixed-name-order", "warning", "Moe, Tom, Jr."),
        ("Ada Berg Hansen", "mixed-name-order", "warning", None),
        ("Vitamin K", "mixed-name-order", "note", None),
        ("Jack Rabbit", "mixed-name-order", "note", "Rabbit, Jack"),
        ("Berg, Ada, MD, MPH", "more-than-a-name", "note", None),
        ("Berg, Ada, PhD", "more-than-a-name", "note", None),
        ("Berg, Ada, M.S. in Engineering", "more-than-a-name", "note", None),
        ("Berg, Father Tom", "more-than-a-name", "note", None),
        ("Berg, Jr., Tom", "malformed-name", "note", "Berg, Tom, Jr."),
        ("A. Berg K.", "malformed-name", "note", None),
        ("Berg, Ada lngunn", "name-capitals", "warning", None),
        ("Wang Xiaoming", "mixed-name-order", "note", None),
        ("Tom West", "mixed-name-order", "note", None),
    ],
)
def test_a_fault_gets_one_finding_and_a_fix_only_if_nothing_is_lost(judged, value, rule, severity, fix):
    assert judged(value) == [(rule, severity, fix)]


def test_a_given_name_alone_gives_a_warning_only_where_people_are_entered_in_direct_order(judged):
    others = [*INVERTED, *(f"{name} K." for name in INVERTED), "Tom Moe", "Ada Berg"]
    assert judged("Eva Strand") == [("mixed-name-order", "note", "Strand, Eva")]
    assert judged("Eva Strand", others) == [("mixed-name-order", "warning", "Strand, Eva")]
    assert judged("Kwame Asante", others) == [("mixed-name-order", "note", "Asante, Kwame")]
    assert judged("Kwame Asante", [*INVERTED, *(f"{name} Museum" for name in DIRECT)]) == []


def test_an_inverted_name_is_never_turned_back(judged):
    assert judged("Ada Berg", DIRECT) == []
    assert judged("Berg, Ada", DIRECT) == [("mixed-name-order", "note", None)]
    assert judged("Berg, Ada & Moe, Tom", DIRECT) == [("several-names", "warning", "Berg, Ada||Moe, Tom")]
    assert judged("Ada Hansen, Editor", DIRECT) == [("more-than-a-name", "note", None)]


def test_a_file_without_inverted_names_gets_one_note(sheet):
    path = sheet({"dc.rights.holder": DIRECT, "dc.creator": DIRECT, "dc.contributor": DIRECT})
    (one,) = api.check(path, select=RULES).findings
    assert (one.rule, one.severity, one.record, one.fix) == ("uninverted-names", "note", None, None)
    assert one.field != "dc.rights.holder"


@pytest.mark.parametrize(
    ("value", "fix"),
    [
        ("Kwame Asante", "Asante, Kwame"),
        ("ИВАНОВ ИВАН ПЕТРОВИЧ", "ИВАНОВ, ИВАН ПЕТРОВИЧ"),
        ("Ada Dorchester", "Dorchester, Ada"),
        ("Zoltán Magyar", "Magyar, Zoltán"),
        ("Inés Ruiz Soto", None),
        ("Farzadi Laila", None),
        ("Kato Robert Mugisha", None),
        ("Wang Xiaoming", None),
        ("Le Marin", None),
    ],
)
def test_name_order_gives_no_fix_where_the_surname_is_in_doubt(judged, value, fix):
    assert judged(value, [], "snhu", ["name-order"]) == [("name-order", "warning", fix)]


def test_a_profile_that_asks_for_inverted_names_outranks_the_column(judged):
    assert judged("Berg, Ada", DIRECT, "snhu") == []


@pytest.mark.parametrize("profile", ["dc", "snhu"])
@pytest.mark.parametrize(
    ("value", "twin", "fix"),
    [
        ("Berg Ada", "Berg, Ada", "Berg, Ada"),
        ("Inés Ruiz Soto", "Ruiz Soto, Ines", "Ruiz Soto, Inés"),
        ("Ana Ruiz Soto", "Ruiz Soto, Luis", "Ruiz Soto, Ana"),
        ("Ria van der Wal", "Wal, Ria van der", "Wal, Ria van der"),
    ],
)
def test_a_fix_follows_the_file(judged, profile, value, twin, fix):
    ((_, _, found),) = judged(value, [twin, *INVERTED], profile, [*RULES, "name-order"])
    assert found == fix


def test_a_column_with_few_names_follows_the_others_but_a_rights_holder_does_not(sheet):
    path = sheet({"dc.creator": INVERTED, "dc.contributor.advisor": ["Tom Moe"], "dc.rights.holder": DIRECT})
    assert [(one.field, one.record) for one in api.check(path, select=RULES).findings] == [
        ("dc.contributor.advisor", 1)
    ]


def test_what_is_true_of_a_whole_column_is_said_once(sheet):
    path = sheet({"dc.creator": INVERTED, "dc.contributor.advisor": DIRECT})
    (one,) = api.check(path, select=RULES).findings
    assert (one.rule, one.field, one.record, one.records) == ("mixed-name-order", "dc.contributor.advisor", None, 10)
    (one,) = api.check(sheet({"dc.creator": [name.upper() for name in INVERTED]}), select=RULES).findings
    assert (one.rule, one.severity, one.record) == ("name-capitals", "note", None)


@pytest.mark.parametrize("form", ["{}, author.", "{}, 1901-1980.", "{} K", "van {}"])
def test_a_columns_own_habit_is_sound(sheet, form):
    assert not api.check(sheet({"dc.creator": list(map(form.format, INVERTED))}), select=RULES).findings


def test_a_particle_follows_the_column(judged):
    assert judged("van Berg, Ada", [f"{name} van" for name in INVERTED]) == [("name-style", "note", "Berg, Ada van")]
    assert judged("de la Mare, Ada", [f"{name} van" for name in INVERTED]) == []


def test_an_unknown_column_is_judged_only_if_it_holds_names(sheet):
    towns = [f"{name.partition(',')[0]}, Idaho" for name in INVERTED]
    path = sheet({"k1": ["Tom Moe", *INVERTED], "k2": ["Tom Moe", *towns]})
    assert [one.field for one in api.check(path, select=RULES).findings] == ["k1"]


def test_the_fixes_come_to_rest(sheet, dublint, tmp_path):
    names = ["ADA BERG", "Moe,Tom & Kari Vik", "Ria van der Wal", *INVERTED]
    dublint("fix", sheet({"dc.creator": names}), "--unsafe", "-o", "out.csv")
    fixed = [record.texts("dc.creator") for record in api.read(tmp_path / "out.csv")]
    assert fixed[:3] == [["Berg, Ada"], ["Moe, Tom", "Vik, Kari"], ["van der Wal, Ria"]]
    assert not api.check(tmp_path / "out.csv", select=RULES).findings


@pytest.mark.parametrize("name", ["Ada Lind", "LIND, Ada", "Lind,Ada", "Lind, Dr Ada", "A., Lind", "Wal van, Ria"])
def test_what_is_not_well_formed(name):
    assert not is_well_formed(name)
    assert is_well_formed("Lind, A. K. (Ada Karin), 1901-")


def test_the_semicolons_of_an_unknown_column_are_its_own(sheet):
    path = sheet({"k1": ["Lind, Ada; Orr, Tom", "Lind, Ada; Tom Orr; Vale, Ina", *INVERTED]})
    (one,) = api.check(path, select=RULES).findings
    assert (one.record, one.fix.values) == (2, ("Lind, Ada; Orr, Tom; Vale, Ina",))


def test_a_long_value_is_no_name(judged):
    for value in ("Lind, Ada & " * 9_000, "(" * 100_000, "Ab1," * 25_000 + "x"):
        assert [fix for _, _, fix in judged(value) if fix] == []


@settings(max_examples=150, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=8).map("".join))
def test_any_value_can_be_judged(judged, value):
    assert len(judged(value)) <= 1


def test_several_unknown_names_in_direct_order_are_noted_with_fixes_beside_a_body():
    given = ["Ada", "Ben", "Cora", "Eli", "Fay", "Hana", "Ian", "Joy", "Kai", "Lea", "Max", "Otto"]
    names = [f"Lind{letter}, {name}" for letter, name in zip("abcdefghijkl", given, strict=True)]
    names += ["Weir Valley Historical Society", "Zuri Okonta", "Tavi Marlowe"]
    result = api.check([{"dc.title": f"Map {at}", "dc.creator": name} for at, name in enumerate(names)])
    found = [(one.severity, one.fix.values) for one in result.findings if one.rule == "mixed-name-order"]
    assert found == [("note", ("Okonta, Zuri",)), ("note", ("Marlowe, Tavi",))]
