"""The rules that an export's target can't express."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from dublint.authoring.sentences import Sentence, context_sentences, field_sentences
from dublint.profile import Profile

EVERY_PROFILE = "The checks that every profile gets, such as for damaged text and duplicate records."

# Given a context's name (None for the profile itself), a field's name and one of its rules.
Expressed = Callable[[str | None, str, Sentence], bool]


class Omission(NamedTuple):
    text: str
    fields: tuple[str, ...] = ()  # their labels
    context: str = ""  # its title

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.context, ", ".join(self.fields), self.text)))


class Export(NamedTuple):
    content: bytes
    omissions: list[Omission]


def omissions(profile: Profile, expressed: Expressed, remarks: Iterable[Omission] = ()) -> list[Omission]:
    """Every checked rule that is not `expressed`, and the export's own remarks. Fields that share a line are joined."""
    found = []
    for context in (None, *profile.contexts):
        if context is None:
            said, title = {name: field_sentences(profile, name) for name in profile.fields}, ""
        else:
            said, title = context_sentences(profile, context), context_title(profile, context)
        label = profile.within([context] if context else []).label
        for name, sentences in said.items():
            lost = [one for one in sentences if one.rule and not expressed(context, name, one)]
            found += [Omission(one.text, (label(name),), title) for one in lost]
    grouped: dict[tuple[str, str], dict[str, None]] = {}
    for one in (*remarks, *found, Omission(EVERY_PROFILE)):
        grouped.setdefault((one.context, one.text), {}).update(dict.fromkeys(one.fields))
    return [Omission(text, tuple(fields), context) for (context, text), fields in grouped.items()]


def context_title(profile: Profile, context: str) -> str:
    return profile.contexts[context].title or context
