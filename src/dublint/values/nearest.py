"""The valid word that a mistyped one was meant to be."""

from collections.abc import Collection


def nearest(word: str, choices: Collection[str], likeness: float = 0.8) -> str | None:
    """The closest choice, ignoring letter case, if its likeness (0 to 1) is at least this."""
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    best = process.extractOne(
        word[:200], choices, scorer=OSA.normalized_similarity, processor=str.casefold, score_cutoff=likeness - 1e-6
    )
    return best[0] if best else None


def is_slip(typed: str, word: str) -> bool:
    """Whether `typed` is the word with one letter wrong, missing, added or swapped; in a long word, two."""
    from rapidfuzz.distance import OSA

    return OSA.distance(typed, word, processor=str.casefold, score_cutoff=2) <= (2 if len(word) > 11 else 1)
