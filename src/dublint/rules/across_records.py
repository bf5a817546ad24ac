"""Faults that show only when records are compared."""

from dublint.profile import Profile, element_of
from dublint.rules.rule import Example, Rule
from dublint.values.spellings.variants import HeadingKind

# A column of unknown meaning with no more different values than this is a list of terms, and habit rules judge it.
FEW_SPELLINGS = 12

_SERIES = ("dc.relation", "dc.relation.ispartof", "dc.relation.ispartofseries")

_THESES = "dc.title,dc.contributor.author,dc.date.issued\n"
_PHOTOGRAPHS = "Title,Creator,Date,File name\n"
_ABSTRACTS = "dc.title,dc.contributor.author,dc.type,dc.description.abstract\n"
_ABSTRACT = (
    "We measured the flow at forty weirs over three winters. The ledgers of the mills that once drew on them show how "
    "much of that power was ever put to use."
)
_NAMES = "dc.title,dc.contributor.author\n"

repeated_identifier = Rule(
    "repeated-identifier",
    "error",
    "Two records have the same id or the same URI.\n\n"
    "On import one would overwrite the other, and a link can lead to only one of them. The later record is reported. "
    "UUIDs, Handles and URIs are compared across all the files of a run. Other ids, such as CONTENTdm numbers, are "
    "compared only within their file. DSpace's `+` is no id, and a page may carry its object's URI.\n\n"
    "A Handle, URN or ARK that a few records share in another identifier field is a warning at most, and a DOI is a "
    "note, since it may be that of the book or the collection that they belong to.",
    (
        Example(True, text="id,dc.title\n17,Mill towns\n17,Canal locks\n"),
        Example(
            True,
            text="dc.title,dc.identifier.uri\nMill towns,http://hdl.handle.net/1234/56\n"
            "Canal locks,https://hdl.handle.net/1234/56\n",
        ),
        Example(False, text="id,collection,dc.title\n+,1234/5,Mill towns\n+,1234/5,Canal locks\n"),
        Example(False, text="id,dc.title\n17,Mill towns\n", other_text="id,dc.title\n17,Canal locks\n"),
    ),
    aspect="consistency",
)
likely_duplicate = Rule(
    "likely-duplicate",
    "warning",
    "Two records seem to describe the same item.\n\n"
    "A thesis is a duplicate of one with the same title and author, unless they are different parts or editions. "
    "So is any other publication, unless a volume, an issue, a DOI or the like tells them apart. The title may have a "
    "slip, or an added subtitle or citation. The same abstract or DOI also shows a duplicate under another title, or "
    "under a co-author's name. Less certain cases are notes.\n\n"
    "For other items, something beside the title must agree and nothing may differ. Two that have one local "
    "identifier and are described much alike are a note. Pages of one object, issues of a serial, and photographs "
    "that only share a title are not duplicates. The later record is reported, also when the earlier one is in "
    "another file.",
    (
        Example(
            True,
            text=f'{_THESES}Mill towns of the north,"Lind, Ada",2019\nMill Towns of the North.,Ada Lind,2019-05\n',
        ),
        Example(False, text=f"{_THESES}Annual report,Canal Trust,2019\nAnnual report,Canal Trust,2020\n"),
        Example(False, text=f'{_PHOTOGRAPHS}The mill,"Lind, Ada",1931,a1.tif\nThe mill,"Lind, Ada",1931,a2.tif\n'),
    ),
    aspect="consistency",
)
repeated_abstract = Rule(
    "repeated-abstract",
    "note",
    "Two works with different titles and creators have the same abstract.\n\n"
    "One of them was probably pasted from the wrong record. A text that more than two records share is taken for a "
    "stock description, and chapters may carry their book's abstract. The later record is reported.",
    (
        Example(True, text=f'{_ABSTRACTS}Weirs,"Lind, Ada",Thesis,{_ABSTRACT}\nMoss,"Orr, Tom",Thesis,{_ABSTRACT}\n'),
        Example(
            False, text=f'{_ABSTRACTS}Weirs,"Lind, Ada",Chapter,{_ABSTRACT}\nMoss,"Orr, Tom",Chapter,{_ABSTRACT}\n'
        ),
    ),
    aspect="consistency",
)
variant_spelling = Rule(
    "variant-spelling",
    "note",
    "A name, subject, place, publisher or series is spelled another way elsewhere.\n\n"
    "Each spelling becomes its own entry in a browse list. Spellings are variants when they differ only in capitals, "
    "accents, punctuation, spacing or inverted order, in singular and plural, or by a likely slip of one letter. So "
    "are a person's name with and without a middle name or life dates, and a body's with and without a place or a "
    "parent, where only one fuller form fits. Names with different initials, and subjects that differ in a number, "
    "are left apart. A main heading, a subdivision or a series is also compared by itself, which shows a missing or "
    "misplaced `--` too. The well-formed spelling is proposed, even if it is the rarer one.\n\n"
    "Nothing is merged for you. Choose the merges in the workbench, or mark them in the file that `dublint variants "
    "-o merges.csv` writes and `dublint fix --merge merges.csv` applies. Name this rule in a field's `rules` to "
    "compare that field too. Fields with a term list or `never-merge` are not compared.",
    (
        Example(True, text=f'{_NAMES}Mills,"Peña, Inés"\nLocks,"Peña, Inés"\nWeirs,"Pena, Ines"\n'),
        Example(True, text=f'{_NAMES}Mills,"Vale, Ina Marie"\nLocks,"Vale, Ina M."\n'),
        Example(True, text="dc.title,dc.subject\nMills,Water power\nLocks,Waterpower\n"),
        Example(False, text=f'{_NAMES}Mills,"Lind, Ada K."\nLocks,"Lind, Ada M."\n'),
        Example(False, text='dc.title,dc.subject\nMills,"Floods, 1927"\nLocks,"Floods, 1972"\n'),
    ),
    aspect="consistency",
)
same_item_title = Rule(
    "same-item-title",
    "warning",
    "An item has one title in one file and a different title in another.\n\n"
    "The item is known by an identifier or a file name that no other record in either file has. Short running "
    "numbers do not count.",
    (
        Example(
            True,
            text="Title,Identifier\nThe mill at dawn,PH-0412\n",
            other_text="Title,Identifier\nMill and weir,PH-0412\n",
        ),
        Example(False, text="Title,Identifier\nThe mill at dawn,7\n", other_text="Title,Identifier\nMill and weir,7\n"),
    ),
    opt_in=True,
    aspect="consistency",
)

ACROSS_RECORDS = (repeated_identifier, likely_duplicate, repeated_abstract, variant_spelling, same_item_title)


def heading_kind(profile: Profile, name: str) -> HeadingKind | None:
    """As what `variant-spelling` compares a field's values, if it does. A term list's own rules judge its values.

    The kind "unknown" is compared only in a field with more than `FEW_SPELLINGS` different values.
    """
    spec, meaning = profile.spec(name), profile.meaning(name)
    if spec.never_merge or spec.terms:
        return None
    if spec.kind == "name":
        return "name"
    if spec.kind == "subject":
        return "place" if element_of(meaning) == "dc.coverage" else "subject"
    if meaning in _SERIES:
        return "series"
    if spec.kind == "organization" or meaning == "dc.source" or variant_spelling.name in spec.rules:
        return "other"
    is_unknown = spec.kind == "text" and not meaning.startswith(("dc.", "dcterms."))
    return "unknown" if is_unknown else None
