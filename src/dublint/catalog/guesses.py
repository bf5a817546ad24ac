"""Which guessed columns of a source the public sees as their fields. The stored records keep the columns' own names."""

from functools import lru_cache

from dublint.catalog.settings import MappingFile, SourceSettings, guessing_profile
from dublint.conversion.crosswalk import Crosswalk, parse_mapping
from dublint.conversion.crosswalk.guessed import GuessedMoves
from dublint.profile import Profile


def public_moves(source: SourceSettings) -> GuessedMoves | None:
    """The moves for a source's public records. None unless a file of it was read and had columns to guess."""
    return _moves(guessing_profile(source), source.mapping) if source.guesses else None


@lru_cache(64)
def _moves(profile: Profile, mapping: MappingFile | None) -> GuessedMoves:
    steps = parse_mapping(mapping.text, mapping.path) if mapping else None
    return GuessedMoves(profile, spoken_for=Crosswalk(profile.unguessed, mapping=steps).spoken_for)
