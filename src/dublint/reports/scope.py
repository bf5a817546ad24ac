"""What a check asked of the records and what it could not look at, which every summary has to say."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple, Self

from dublint.checking.basics import BASICS, basic_of
from dublint.checking.column_matching import ColumnMatching
from dublint.checking.distinct import RecordBatch
from dublint.checking.options import CheckOptions
from dublint.checking.runner import CheckRun
from dublint.model import Finding
from dublint.profile import Profile
from dublint.profile.guessing import guessing_for_all
from dublint.reports.wording import listed
from dublint.values.wording import counted, excerpt

_FIELDS_NAMED = 4  # among those that a profile requires
_RULES_NAMED = 3
_HEADING_WIDTH = 30
_ACRONYMS = frozenset({"uri", "doi", "isbn", "issn", "ismn", "sici", "orcid"})


def checked_against(profile: Profile, contexts: Sequence[str] = ()) -> str:
    """The profile's title, with a clause on what it requires, since that is what passing means."""
    return profile.title + requirements(profile, contexts)


def requirements(profile: Profile, contexts: Sequence[str] = ()) -> str:
    """A clause to follow the profile's title, such as “, which requires only a title”. It may be empty."""
    own = profile.within(contexts)
    required = [name for name, spec in own.fields.items() if spec.obligation == "required" and not spec.supplied]
    in_contexts = (
        spec for name in profile.contexts.keys() - {*contexts} for spec in profile.contexts[name].fields.values()
    )
    has_more = any(spec.obligation == "required" or spec.required_if for spec in in_contexts)
    has_more |= any(spec.required_if for spec in own.fields.values())
    if not required:
        return "" if has_more else ", which requires no field"
    if len(required) > _FIELDS_NAMED:
        what = counted(len(required), "field")
    else:
        what = listed(["a title" if own.meaning(name) == "dc.title" else own.label(name) for name in required])
    if has_more:
        return f", which requires {what}, and sometimes more"
    return f", which requires {'only ' * (len(required) == 1)}{what}"


class Scope(NamedTuple):
    """The reach of one check."""

    against: str  # as `checked_against` words it
    noun: str = "column"  # or "field", where the records are no table
    columns: int = 0
    unchecked: Sequence[str] = ()  # the headings that were not recognised
    guessed: Sequence[tuple[str, str]] = ()  # each heading, with the label of the field that it was taken for
    absent: Sequence[str] = ()  # those of the basic elements that no record has
    options: CheckOptions = CheckOptions()
    has_baseline: bool = False  # the findings that it holds are not reported

    @classmethod
    def of(cls, profile: Profile, contexts: Sequence[str], matchings: Sequence[ColumnMatching]) -> Self:
        """The scope of a check of sources with these columns. One that several sources have is counted once."""
        every = [one for matching in matchings for one in matching.columns]
        if len(matchings) > 1:
            every = list({(one.heading, one.field): one for one in every}.values())
        noun = "column" if all(matching.noun == "column" for matching in matchings) else "field"
        unchecked = [one.heading for one in every if one.status == "unchecked"]
        guesses = [(one.heading, one.guess) for one in every if one.guess and one.status == "guessed"]
        guessed = [
            (heading, profile.label(one.field) if one.field else _kind_in_words(one.kind)) for heading, one in guesses
        ]
        return cls(checked_against(profile, contexts), noun, len(every), unchecked, guessed)

    @classmethod
    def of_run(cls, check: CheckRun, filled: Collection[str]) -> Self:
        """The scope of a check that has been read through, and that met values in these fields."""
        profile, options = guessing_for_all(check.profile, (one.guesses for one in check.sources)), check.options
        present = {basic_of(profile, name) for name in filled}
        absent = [name for name in BASICS if name not in present] if filled and not options.partial else []
        return cls.of(check.profile, options.contexts, check.matchings)._replace(absent=absent, options=options)

    @property
    def unchecked_share(self) -> float:
        """The share of the columns that were not recognised."""
        return len(self.unchecked) / max(self.columns, 1)

    @property
    def is_whole(self) -> bool:
        """Whether every rule is known to have been applied to every column, and every finding reported."""
        return self.columns > 0 and not (self.unchecked or self.on_rules() or self.has_baseline)

    def on_unchecked(self) -> str:
        """A clause on the columns that were not recognised, if there are any."""
        if not (count := len(self.unchecked)):
            return ""
        were = "was" if count == 1 else "were"
        return f"{count:,} of {counted(self.columns, self.noun)} {were} not recognised, and {were} checked only as text"

    def on_guesses(self, most: int) -> str:
        """A clause on the columns whose meaning was guessed, if there are any. It names `most` of them."""
        if not (count := len(self.guessed)):
            return ""
        named = [f"“{excerpt(heading, _HEADING_WIDTH)}” as {label}" for heading, label in self.guessed[:most]]
        how = f"{counted(count, self.noun)} {'was' if count == 1 else 'were'} read by a guess"
        return f"{how}{', such as' if count > most else ':'} {listed(named)}"

    def on_absent(self) -> str:
        """A clause on the basic elements that no record has, if there are any."""
        among = f" in a {self.noun} that was recognised" if self.unchecked else ""
        return f"no record has a {listed(self.absent, 'or')}{among}" if self.absent else ""

    def on_rules(self) -> str:
        """A clause on the rules that were left out by choice, if any were."""
        select, ignore = self.options.select, self.options.ignore
        names = [name for name in select if name not in ignore] if select else list(ignore)
        if not names:
            return "no rule was applied" if select else ""
        which = listed(names) if len(names) <= _RULES_NAMED else counted(len(names), "rule")
        were = "was" if len(names) == 1 else "were"
        return f"only {which} {were} applied" if select else f"{which} {were} left out"


class ScopedRun:
    """Notes which fields the records of a check fill while its findings are read. Read them through once."""

    def __init__(self, check: CheckRun) -> None:
        self.check = check
        self._filled: dict[str, None] = {}

    def __iter__(self) -> Iterator[Finding]:
        for _, batch, findings in self.check.observing(_filled_fields):
            if batch:
                self._filled |= batch.result
            yield from findings

    def scope(self) -> Scope:
        """The check's scope, once its findings have been read."""
        return Scope.of_run(self.check, self._filled)


def _kind_in_words(kind: str) -> str:
    return kind.upper() if kind in _ACRONYMS else kind.replace("-", " ")


def _filled_fields(batch: RecordBatch) -> dict[str, None]:
    return {name: None for name, texts in batch.distinct.items() if not all(map(str.isspace, texts))}
