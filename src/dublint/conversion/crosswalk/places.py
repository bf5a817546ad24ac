"""The fields of a target profile that can take a value of a given meaning."""

from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from dublint.conversion.crosswalk import meanings
from dublint.conversion.crosswalk.forms import Form, form_for
from dublint.conversion.crosswalk.meanings import Nearness
from dublint.profile import FieldSpec, Profile

_CACHED_FIELDS = 2048


class Place(NamedTuple):
    field: str
    spec: FieldSpec
    nearness: Nearness
    form: Form | None


class Places:
    """A target profile as it stands for records in some contexts."""

    def __init__(self, target: Profile, contexts: Collection[str], date_order: str | None) -> None:
        self._profile = profile = target.within(contexts)
        self._forms = {name: form_for(profile, name, date_order) for name in profile.fields}
        self._by_meaning: dict[str, list[str]] = {}
        for name in profile.fields:
            self._by_meaning.setdefault(profile.meaning(name), []).append(name)
        # Of two fields with one meaning, the one that every record may use keeps a collection's values together.
        self._sometimes_banned = {
            name.lower()
            for context in target.contexts.values()
            for name, spec in context.fields.items()
            if spec.obligation == "not-used"
        }
        pooled = next((name for name, spec in profile.fields.items() if spec.kind == "media-type-and-extent"), None)
        self.joins_extents = pooled is not None and meanings.MEDIA_TYPE not in self._by_meaning
        if pooled and self.joins_extents:
            self._by_meaning[meanings.MEDIA_TYPE] = [pooled]
        self.find = lru_cache(_CACHED_FIELDS)(self._find)

    def _find(self, meaning: str, source_field: str) -> list[Place]:
        """Best first."""
        found: dict[str, Place] = {}
        for near, nearness in meanings.near_meanings(meaning):
            names = sorted(
                self._by_meaning.get(near, ()),
                key=lambda name: (name in self._sometimes_banned, name != source_field, name != near),
            )
            if name := next(filter(None, map(self._usable, names)), None):
                found.setdefault(name, Place(name, self._profile.spec(name), nearness, self._forms.get(name)))
        return list(found.values())

    def _usable(self, name: str) -> str | None:
        """The field, or the one that the profile wants in its place, unless neither may be used."""
        spec = self._profile.spec(name)
        if spec.use_instead:
            name, spec = spec.use_instead, self._profile.spec(spec.use_instead)
        return None if spec.harvest_only or spec.obligation == "not-used" else name
