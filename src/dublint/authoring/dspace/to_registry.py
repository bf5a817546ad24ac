"""The entries that DSpace's metadata registry needs before it takes a profile's own fields."""

from lxml import etree

from dublint.authoring import sentences
from dublint.authoring.dspace.markup import add, comment, document, is_dspace_name, name_parts
from dublint.authoring.omissions import Export, Omission
from dublint.profile import Profile

# The `dc` profile knows these, but the registry file that DSpace ships does not have them.
_NOT_IN_STOCK = frozenset({
    "dc.coverage", "dc.date.digital", "dc.date.original", "dc.date.updated", "dc.description.version",
    "dc.identifier.eissn", "dc.identifier.handle", "dc.identifier.orcid", "dc.identifier.slug", "dc.language.rfc3066",
    "dc.rights.holder",
})  # fmt: skip
_STOCK_SCHEMAS = frozenset({"dc", "dcterms", "local", "dspace", "oaire", "datacite"})
_SCHEMAS = "Before you load it, add each of these schemas on DSpace's Metadata Registry page, unless it is there:"
_LOADING = "Load it with: [dspace]/bin/dspace registry-loader -metadata FILE"


def dspace_registry(profile: Profile) -> Export:
    described = dict.fromkeys(profile.fields, profile)
    for context in profile.contexts:
        inside = profile.within([context])
        described |= {name: inside for name in inside.fields if name not in described}
    own = {one.spelling(name): (one, name) for name, one in described.items() if not _is_stock(one, name)}
    remarks = [
        Omission("A registry holds names and scope notes, and none of the rules. Export dspace-forms for those.")
    ]
    if too_long := tuple(spelling for spelling in own if not is_dspace_name(spelling)):
        remarks.append(Omission("DSpace has no names of four parts, so the registry leaves it out.", too_long))
    if recased := tuple(spelling for spelling, (one, name) in own.items() if _stock_spelling(one, name)):
        remarks.append(
            Omission("DSpace already has this name in other capitals, and takes them for two fields.", recased)
        )
    spellings = [spelling for spelling in own if spelling not in too_long]
    # The loader would overwrite the namespace of a schema that the site has, and no profile tells which it has.
    schemas = tuple(dict.fromkeys(name_parts(one)[0] for one in spellings if name_parts(one)[0] not in _STOCK_SCHEMAS))
    first = f" {_SCHEMAS} {', '.join(schemas)}." if schemas else ""
    remarks += [Omission(first.strip())] if schemas else []
    root = etree.Element("dspace-dc-types")
    comment(root, f"The fields of {profile.title} that a new DSpace lacks, made by Dublint.{first} {_LOADING}")
    add(add(root, "dspace-header"), "title", profile.title)
    for spelling in spellings:
        entry = add(root, "dc-type")
        for tag, part in zip(("schema", "element", "qualifier"), name_parts(spelling), strict=True):
            if part:
                add(entry, tag, part)
        one, name = own[spelling]
        add(entry, "scope_note", sentences.definition(one, name) or one.label(name))
    return Export(document(root), remarks)


def _stock_spelling(profile: Profile, name: str) -> str | None:
    shared = profile.shared or profile
    in_stock = name in shared.fields and name.startswith(("dc.", "dcterms.")) and name not in _NOT_IN_STOCK
    return shared.spelling(name) if in_stock else None


def _is_stock(profile: Profile, name: str) -> bool:
    return _stock_spelling(profile, name) == profile.spelling(name)
