"""Text that was cut short."""

import re
from collections.abc import Collection
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from dublint.rules.common_faults.text_damage import is_transcript
from dublint.rules.rule import FieldContext, Habit, Problem, fails, habit_rule, passes
from dublint.rules.survey import RecordGroup, Survey, full_length
from dublint.values.word_lists import word_lists, words

_ABSTRACT = "dc.description.abstract"
# The sizes of forms' boxes, databases' columns and spreadsheets' cells.
_COMMON_LIMITS = (250, 255, 256, 500, 512, 1000, 1024, 1500, 2000, 2048, 3000, 4000, 4096, 5000, 8000, 32767, 65535)
_SLACK = 0.005  # of a limit: spaces, line ends and entities have often changed since the cut
_LOWEST_CEILING = 50  # characters
_FEWEST_AT_A_COMMON_LIMIT = 2  # different texts
_FEWEST_AT_ANOTHER = 4
_BAND_BELOW = 10  # times the slack. The more texts end there, the more at the limit are chance.
_SHORTEST_PROSE = 150
_SHORTEST_TITLE = 30
_FEWEST_FOR_THE_COLUMN = 10  # cut texts

_CLOSING_ENTITY = re.compile(r"&#?\w+$")  # a surveyed text has lost its last semicolon
# An address, or a list of keywords, needs no full stop.
_NO_SENTENCE = re.compile(r"[/@=&]\S*$|\.\w+$|[,;].*[,;]|[,;](?: \S+){1,4}$|[:©]")
_LOST_OBJECT = re.compile(r" the [a-z]+ of$")  # “Things that dreams are made of” is whole
_FIRST_LINE = re.compile("first line|incipit|begins|opening", re.I)  # a song's or a manuscript's, which stops anywhere


class _Limit(NamedTuple):
    size: int
    in_bytes: bool

    def __str__(self) -> str:
        return f"{self.size:,} {'bytes' if self.in_bytes else 'characters'}"

    @property
    def slack(self) -> int:
        return max(1, round(_SLACK * self.size))

    def is_met_by(self, text: str) -> bool:
        """Whether the text has this length, with or without an ellipsis that marks the cut."""
        excess = full_length(text, self.in_bytes) - self.size
        return -self.slack <= excess <= self.slack + len("...") * text.endswith(("...", "…"))


def _stops_short(text: str) -> bool:
    """Whether it ends without the mark that closes a sentence, or with an ellipsis."""
    if "&" in text and _CLOSING_ENTITY.search(text[-10:]):
        return False
    return text[-1].isalnum() or text[-1] in ",-(…\ufffd" or text.endswith("...")


def _limits(texts: Collection[str]) -> list[_Limit]:
    """The limits that the longest of the texts may have met: common ones first, and then its own length."""
    common, own = [], []
    for in_bytes in (False, True):
        longest = max(texts, key=partial(full_length, in_bytes=in_bytes))
        common += [limit for size in _COMMON_LIMITS if (limit := _Limit(size, in_bytes)).is_met_by(longest)]
        own.append(_Limit(full_length(longest, in_bytes), in_bytes))
    return [limit for limit in common + own if limit.size >= _LOWEST_CEILING]


def _cut_at(limit: _Limit, texts: Collection[str]) -> int:
    """How many of the texts were cut at the limit. None were, unless too many stop there for chance."""
    floor = limit.size - limit.slack
    band = floor - _BAND_BELOW * limit.slack
    texts = [text for text in texts if full_length(text, limit.in_bytes) >= band]
    at_limit = [text for text in texts if limit.is_met_by(text)]
    cut = [text for text in at_limit if _stops_short(text) and " " in text and not text[-1].isdigit()]
    # Texts made from one formula have one length too, but they start or end alike.
    different = min(len({text[:15] for text in cut}), len({text[-8:] for text in cut}))
    fewest = _FEWEST_AT_A_COMMON_LIMIT if limit.size in _COMMON_LIMITS else _FEWEST_AT_ANOTHER
    if different < fewest or 2 * len(cut) <= len(at_limit):
        return 0
    below = sum(full_length(text, limit.in_bytes) < floor for text in texts)
    return len(cut) if len(cut) >= fewest + below // 2 else 0


def _cut_copies(texts: Collection[str]) -> set[str]:
    """The texts that are the start of another, and stop in the middle of one of its words."""
    return {
        text
        for text, longer in pairwise(sorted(texts))
        if len(text) >= _SHORTEST_TITLE
        and longer.startswith(text)
        and text[-1].islower()
        and re.match(r"[a-zà-ÿа-я]{3}.* ", longer[len(text) :])
    }


def _ends_in_a_sentence(text: str) -> bool:
    """Whether its last words are running text, with no mark to close them."""
    return text[-1].isalpha() and text[-30:].rpartition(" ")[2].islower() and not _NO_SENTENCE.search(text[-60:])


def _last_word_dangles(text: str) -> bool:
    """Whether it ends on a word that ends no sentence in its language. “An” and “los” do end German ones."""
    before, _, last = text.rpartition(" ")
    if last not in words("leftovers", "unfinished") and not (last == "of" and _LOST_OBJECT.search(text)):
        return False
    if not before.rstrip(",")[-1:].isalpha() or _FIRST_LINE.search(before):
        return False
    languages = (lists for lists in word_lists("leftovers").values() if last in lists.get("unfinished", ()))
    others = {*before.lower().split()}
    return last == "of" or any(others.intersection(lists["unfinished"] + lists["single"]) for lists in languages)


@habit_rule(
    "cut-off",
    "warning",
    fails(_ABSTRACT, ("We counted the herons on the canal. " * 9)[4:259]),
    fails("dc.title", "A history of the weirs, the mills and the"),
    passes("dc.title", "Waiting for the ferry..."),
    passes("dc.description", "View of the mill from the north"),
    kinds=["title", "prose", "text", "subject", "organization"],
    aspect="completeness",
)
def cut_off(field: FieldContext, survey: Survey) -> Habit | None:
    """A text seems to have lost its end, to the limit of a form or a database, or to a slip in copying.

    It stops without a full stop at a common length such as 255 or 1,000 characters, or at one that the column's
    longest values share. A text that ends on a word such as “and”, or an abstract that ends in “...”, gets a note.
    """
    texts, kind = survey.field(field.name).counts, field.spec.kind
    if is_transcript(field) or not any(" " in text for text in texts):
        return None
    is_abstract = field.profile.meaning(field.name) in (_ABSTRACT, "dc.description")
    limits, copies = _limits(texts), _cut_copies(texts) if kind == "title" else set()
    ceiling, count = next(((limit, count) for limit in limits if (count := _cut_at(limit, texts))), (None, 0))
    if not ceiling and kind not in ("title", "prose"):
        return None
    # One value is evidence only at a common limit that no other exceeds. Many abstracts were cut before they came.
    reached = [limit for limit in limits if limit.size in _COMMON_LIMITS]
    elsewhere = [_Limit(size, False) for size in _COMMON_LIMITS if is_abstract]
    problem = f"{field.label} seems to be cut off"

    def cut(evidence: str, is_sure: bool = False) -> Problem:
        return Problem(problem, f"{evidence}, so copy any rest from the original", at_most=None if is_sure else "note")

    def check(text: str, _: RecordGroup) -> Problem | None:
        if len(text) < _SHORTEST_TITLE or not _stops_short(text):
            return None
        if ceiling and ceiling.is_met_by(text):
            return cut(f"{count:,} values stop at about {ceiling}", is_sure=True)
        is_long_prose = kind == "prose" and len(text) >= _SHORTEST_PROSE
        has_ellipsis = is_long_prose and is_abstract and text.endswith(("...", "…")) and not text.endswith("....")
        if has_ellipsis or (is_long_prose and _ends_in_a_sentence(text)):
            for limit in reached + elsewhere:
                if limit.is_met_by(text):
                    return cut(f"it stops at about {limit}, which is a common limit", has_ellipsis or limit in reached)
        if has_ellipsis or _last_word_dangles(text):
            return cut(f"it ends with “{text.rpartition(' ')[2]}”")
        return cut("it stops in the middle of a word that another title has in full") if text in copies else None

    is_throughout = count >= _FEWEST_FOR_THE_COLUMN and 2 * count >= survey.records
    advice = f"many values stop at about {ceiling}, so export them again in full"
    return Habit(column=Problem(problem, advice) if is_throughout else None, value=check)
