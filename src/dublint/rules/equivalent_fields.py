"""The fields that can take another's place in a format that lacks it."""

from dublint.model import Trait
from dublint.profile import SIMPLE_FIELDS, Profile, element_of
from dublint.profile.privacy import privacy_of
from dublint.rules.rule import FieldContext


def simple_elements(profile: Profile, name: str) -> list[str]:
    """Where simple Dublin Core would hold a field's values: nowhere, for local elements and private fields."""
    meaning = profile.meaning(name)
    if privacy_of(profile).hides_field(name):
        return []
    elements = [element_of(name), element_of(meaning), *(["dc.creator"] if meaning == "dc.contributor.author" else [])]
    return [element for element in dict.fromkeys(elements) if element in SIMPLE_FIELDS]


def _is_synonym(profile: Profile, name: str) -> bool:
    """A shared field of another schema than dc, such as a DCMI term."""
    return name in (profile.shared or profile).fields and not name.startswith("dc.")


def own_field(profile: Profile, name: str) -> str | None:
    """The profile's field that a DCMI term outside it stands for, such as dc.date.issued for dcterms.issued."""
    if name in profile.fields or not _is_synonym(profile, name):
        return None
    meaning = profile.meaning(name)
    usable = [own for own, spec in profile.fields.items() if profile.meaning(own) == meaning and not spec.use_instead]
    return meaning if meaning in usable else next(iter(usable), None)


def stand_ins(field: FieldContext) -> list[str]:
    """The other fields that meet a field's obligation. A name that ends in `.*` is an element with any qualifier."""
    profile = field.profile
    names = [field.name, *field.spec.one_of]
    elements = {name[:-2] for name in names if name.endswith(".*")}
    meanings = {profile.meaning(name) for name in names}
    for term in (profile.shared or profile).fields:
        if not term.startswith("dc.") and (
            (meaning := profile.meaning(term)) in meanings or element_of(meaning) in elements
        ):
            names.append(term)
    if Trait.QUALIFIED in field.traits:
        names += [element for element in sorted(SIMPLE_FIELDS) if profile.meaning(element) in meanings]
    elif Trait.SIMPLE in field.traits:
        names += [element for name in names for element in simple_elements(profile, name.removesuffix(".*"))]
    names += [column for name in names for column in profile.guessed_as(name.removesuffix(".*"))]
    # Harvested records give their authors as creators.
    if field.stage == "harvested" and ("dc.contributor" in elements or "dc.contributor.author" in meanings):
        names.append("dc.creator")
    return [name for name in dict.fromkeys(names) if name != field.name]
