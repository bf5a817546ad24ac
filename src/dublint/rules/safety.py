"""In which fields a rule's fix can be safe."""

from dublint.profile import Profile, element_of
from dublint.rules.rule import Rule

_OF_STRAY_CHARACTERS = frozenset({"white-space", "invisible-character", "unicode-form"})
_REMOVING = frozenset({"repeated-value", "empty-value"})
# Each value of these elements stands by itself.
_UNPAIRED = frozenset(
    f"dc.{element}"
    for element in (
        "title", "subject", "description", "publisher", "date", "type", "format", "identifier", "source", "language",
        "relation", "coverage", "rights",
    )
)  # fmt: skip


def can_fix_safely(rule: Rule, profile: Profile, field: str) -> bool:
    """Of a field that no profile knows, nobody can tell what else than stray characters is wrong with it."""
    if rule.name in _OF_STRAY_CHARACTERS:
        return True
    return profile.knows(field) and not (rule.name in _REMOVING and _may_be_paired(profile, field))


def _may_be_paired(profile: Profile, field: str) -> bool:
    """Whether its second value may belong to another field's second, as an ORCID iD or a department to an author."""
    spec, meaning = profile.spec(field), profile.meaning(field)
    if spec.kind == "orcid" or meaning == "dc.description.sponsorship":
        return True
    stands_alone = spec.kind in ("title", "prose", "subject", "name") or not spec.repeatable
    return not (stands_alone or element_of(meaning) in _UNPAIRED)
