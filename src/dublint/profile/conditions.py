"""Conditions: deciding them for a record, and saying them in words."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache

from dublint.model import Record, Trait
from dublint.profile.patterns import matches
from dublint.profile.schema import Condition, Match

Test = Callable[[Record, Collection[str]], bool]  # a record and the contexts that apply to it


def has_value(record: Record, name: str) -> bool:
    """Whether a field holds more than white space. `dc.subject.*` asks for the element or any of its qualifiers."""
    if name.endswith(".*"):
        element, prefix = name[:-2], name[:-1]
        return any(has_value(record, other) for other in record.fields if other == element or other.startswith(prefix))
    for value in record.fields.get(name, ()):  # noqa: SIM110 - a generator costs three times as much here
        if not value.text.isspace():
            return True
    return False


def compile_condition(condition: Condition) -> Test:
    """A function that tells whether the condition holds for a record, given the contexts that apply to it."""
    tests = list(_tests(condition))
    if len(tests) == 1:
        return tests[0]
    return lambda record, contexts: all(test(record, contexts) for test in tests)


def _tests(condition: Condition) -> Iterator[Test]:
    for name, wanted in condition.values.items():
        yield _value_test(name, wanted)
    if condition.has:
        yield lambda record, _: all(has_value(record, name) for name in condition.has)
    if condition.lacks:
        yield lambda record, _: not any(has_value(record, name) for name in condition.lacks)
    if condition.collection:
        names = set(collection_names(condition))
        yield lambda record, _: not names.isdisjoint(name.strip() for name in record.collections)
    if condition.context:
        yield lambda _, contexts: any(name in contexts for name in condition.context)
    if condition.stage:
        yield lambda record, _: record.stage == condition.stage
    if condition.files is not None:
        yield lambda record, _: _has_files(record) is condition.files
    if alternatives := [compile_condition(one) for one in condition.any]:
        yield lambda record, contexts: any(test(record, contexts) for test in alternatives)
    if condition.not_:
        negated = compile_condition(condition.not_)
        yield lambda record, contexts: not negated(record, contexts)


def collection_names(condition: Condition) -> tuple[str, ...]:
    """The collections that a condition names, and the same as OAI-PMH sets: col_10474_18 for the handle 10474/18."""
    return (*condition.collection, *(f"col_{name.replace('/', '_')}" for name in condition.collection))


def _has_files(record: Record) -> bool | None:
    if record.files:
        return True
    return False if Trait.LISTS_FILES in record.traits else None


def _value_test(name: str, wanted: Match | tuple[str, ...]) -> Test:
    if isinstance(wanted, Match):
        phrases = [phrase.casefold() for phrase in wanted.contains]
        return lambda record, _: any(
            (not phrases or any(phrase in text.casefold() for phrase in phrases))
            and (not wanted.matches or matches(wanted.matches, text, whole=False))
            for text in record.texts(name)
        )
    terms = {_folded(term) for term in wanted}

    def holds(record: Record, _: Collection[str]) -> bool:
        for value in record.fields.get(name, ()):  # noqa: SIM110 - runs for every record and context
            if _folded(value.text) in terms:
                return True
        return False

    return holds


@lru_cache(maxsize=1000)
def _folded(text: str) -> str:
    return " ".join(text.split()).removesuffix(";").casefold()


def nested(condition: Condition) -> Iterator[Condition]:
    """The condition and all those inside it."""
    yield condition
    for inner in (*condition.any, *filter(None, [condition.not_])):
        yield from nested(inner)


def fields_in(condition: Condition) -> set[str]:
    """The names of all the fields that a condition looks at."""
    return {name for part in nested(condition) for name in (*part.values, *part.has, *part.lacks)}


def describe(condition: Condition, label: Callable[[str], str], context_title: Callable[[str], str]) -> str:
    """A clause that follows “when”, such as: Type is “Thesis” or “Dissertation”."""
    clauses = []
    for name, wanted in condition.values.items():
        if not isinstance(wanted, Match):
            clauses.append(f"{label(name)} is {either(quoted(wanted))}")
            continue
        if wanted.contains:
            clauses.append(f"{label(name)} mentions {either(quoted(wanted.contains))}")
        if wanted.matches:
            clauses.append(f"{label(name)} {wanted.meaning or f'matches {wanted.matches}'}")
    clauses += [f"{label(name)} is given" for name in condition.has]
    clauses += [f"{label(name)} is empty" for name in condition.lacks]
    if condition.collection:
        clauses.append(f"the record is in collection {either(condition.collection)}")
    if condition.context:
        clauses.append(f"the record is among {either(quoted(map(context_title, condition.context)))}")
    if condition.stage:
        clauses.append(f"the record is {condition.stage}")
    if condition.files is not None:
        clauses.append("the record has files" if condition.files else "the record has no files")
    if condition.any:
        alternatives = ", or ".join(describe(one, label, context_title) for one in condition.any)
        clauses.append(f"({alternatives})" if clauses else alternatives)
    if condition.not_:
        clauses.append(f"it is not so that {describe(condition.not_, label, context_title)}")
    return " and ".join(clauses) or "any record is checked"


def either(words: Iterable[str], conjunction: str = "or") -> str:
    """The words as a list in a sentence: a, b or c."""
    *others, last = list(words) or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def every(words: Iterable[str]) -> str:
    """The words as a list in a sentence: a, b and c."""
    return either(words, "and")


def quoted(texts: Iterable[str]) -> list[str]:
    """Each text in quotation marks."""
    return [f"“{text}”" for text in texts]
