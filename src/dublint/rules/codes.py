"""Languages, media types, sizes and numbers."""

import re

from dublint.rules.rule import FieldContext, Problem, ValueCheck, fails, passes, safe, suggested, value_rule
from dublint.values import languages, media
from dublint.values.word_lists import words

_EXTENT = re.compile(r"(.*?)((?<!\s)\s*\[(?:extent|duration)\]\s*\S.*)", re.I | re.S)
_UNLABELLED_EXTENT = re.compile(r"([^\s;,]+)[;,]? (\d.*)")


@value_rule(
    "language-format",
    "error",
    fails("dc.language.iso", "jp", "ja"),
    fails("dc.language.iso", "zz"),
    fails("dc.language.iso", "Spanish", "es"),
    fails("dc.language", "English (United States)", "en_US", "kind: dspace-language"),
    fails("dc.language", "spa", "Spanish", "kind: language-name"),
    fails("dc.language", "Engilsh", "English"),
    passes("dc.language.iso", "en_US||nob||ger||zh-Hant||de-CH-1901"),
    passes("dc.language", "http://id.loc.gov/vocabulary/languages/fre"),
    passes("dc.language", "Norwegian||de"),
    cleans=True,
)
def language_format(field: FieldContext) -> ValueCheck | None:
    """A language is not given as its field's kind asks.

    `language-code` takes any ISO 639 code, with any script, region and variant, or DSpace's `other`.
    `dspace-language` takes the shortest code, as in `en` and `en_US`. `language-name` takes names. `language` takes
    both, and a language's address. Since a language can go by a name that ISO does not list, an unknown name is only
    a note, unless it looks misspelled.
    """
    kind, label = field.spec.kind, field.label
    if "language" not in kind:
        return None

    def as_code(text: str) -> Problem | None:
        coded = languages.from_code(text := text.strip())
        if text == "other" or (coded and (kind == "language-code" or coded.tag("_") == text)):
            return None
        if coded and (coded.script or coded.variants) and coded.tag("-") == text:
            return None  # DSpace has no spelling of its own for these
        problem = f"{label} is not " + ("an ISO 639 code" if kind == "language-code" else "a code as DSpace stores it")
        # UK, NA and TBD are codes only by accident, and Ga and Mon are the names of other languages than their codes'.
        if coded and not (text.islower() or coded.is_narrowed or _is_plainly(coded, text)):
            return Problem(problem, f"as a code it would mean {coded.name}, so check it")
        if language := coded or languages.from_address(text) or languages.from_name(text):
            tag = language.tag("-" if language.script or language.variants else "_")
            return Problem(
                problem, f"write {tag}", (safe if coded or languages.is_named_exactly(text) else suggested)(tag)
            )
        if text.lower() in ("other", "(other)"):
            return Problem(problem, "write other", safe("other"))
        if listed := _listed(text):
            codes = [one.tag("_") for one in listed]
            advice = "give each language as a value of its own" if codes[1:] else f"did you mean {codes[0]}?"
            return Problem(problem, advice, suggested(*codes))
        if meant := languages.mistaken_for(text):
            return Problem(problem, f"for {meant.name}, write {meant.code}", suggested(meant.code))
        return Problem(problem, "use a code such as en, en_US or es")

    def as_name(text: str) -> Problem | None:
        coded = languages.from_code(text := text.strip())
        if not coded and not languages.from_name(text) and len(listed := _listed(text)) > 1:
            names = suggested(*(one.name for one in listed))
            return Problem(f"{label} has several languages in one value", "give each as a value of its own", names)
        # Lao, Ute and Fox are names, although each is a code as well.
        if not coded or (text.istitle() and text.isalpha() and not languages.is_common(coded)):
            return as_either(text)
        says_as_much = not coded.is_narrowed and text == text.lower() and languages.is_named_exactly(coded.name)
        fix = safe(coded.name) if says_as_much else suggested(coded.name)
        return Problem(f"{label} is a code, not a name", f"write {coded.name}", fix)

    def as_either(text: str) -> Problem | None:
        if _is_language(text := text.strip()) or all(map(_is_language, languages.split_list(text))):
            return None
        # Many languages go by names that ISO does not list, such as Keres.
        is_a_name = re.fullmatch(r"[^\W\d_][^\W\d_A-Z]{3,}(?:[ '-][^\W\d_]+){0,2}", text)
        problem = f"{label} is not a known language"
        if meant := languages.misspelled(text):
            return Problem(problem, f"did you mean {meant.name}?", suggested(meant.name), at_most="warning")
        if meant := languages.mistaken_for(text):
            fix = suggested(meant.name if kind == "language-name" else meant.code)
            return Problem(problem, f"for {meant.name}, write {fix.values[0]}", fix, at_most="warning")
        return Problem(problem, "check it", at_most="note" if is_a_name else "warning")

    return {"language": as_either, "language-name": as_name}.get(kind, as_code)


def _is_plainly(coded: languages.Language, text: str) -> bool:
    return languages.is_common(coded) or languages.from_name(text) == coded


def _listed(text: str) -> list[languages.Language]:
    """The languages that a value seems to list, or none if any part of it is no language."""
    parts = languages.split_list(text)
    found = [languages.from_code(part) or languages.from_name(part) or languages.misspelled(part) for part in parts]
    return [one for one in found if one] if all(found) else []


def _is_language(text: str) -> bool:
    """“Other” and its like are left to `vague-language`."""
    is_vague = text.casefold() in words("languages", "other")
    return is_vague or languages.from_any(text) is not None or languages.is_name_with_comma(text)


@value_rule(
    "media-type",
    "warning",
    fails("dc.format.mimetype", "image/jpg", "image/jpeg"),
    fails("dc.format.mimetype", "PDF", "application/pdf"),
    fails("dc.format.mimetype", "aplication/pdf", "application/pdf"),
    passes("dc.format", "12 x 14 cm"),
    passes("dc.format", "image/jp2 [Extent] 105 KB", "kind: media-type-and-extent"),
    cleans=True,
)
def media_type(field: FieldContext) -> ValueCheck | None:
    """A value is not a media type that IANA has registered.

    Openly unregistered `x-` types pass. A field of the kind `format` may hold anything, so only what looks like a
    media type is checked there.
    """
    kind = field.spec.kind
    if kind not in ("format", "media-type", "media-type-and-extent"):
        return None
    problem = f"{field.label} is not a registered media type"

    def check(text: str) -> Problem | None:
        split = _EXTENT.fullmatch(text) if kind != "media-type" else None
        name, extent = (split[1].strip(), split[2]) if split else (text.strip(), "")
        if (kind == "format" and not media.looks_like_media_type(name)) or media.is_media_type(name):
            return None
        if clear := media.clear_media_type(name):
            # PDF/A says more than application/pdf does.
            fix = suggested(clear + extent) if media.is_pdf_a(name) else safe(clear + extent)
            return Problem(problem, f"write {clear}", fix)
        if likely := media.likely_media_type(name):
            return Problem(problem, f"did you mean {likely}?", suggested(likely + extent))
        sized = _UNLABELLED_EXTENT.fullmatch(text) if kind == "media-type-and-extent" else None
        if sized and media.is_media_type(sized[1]):
            return Problem(problem, "put “[Extent]” before the size", suggested(f"{sized[1]} [Extent] {sized[2]}"))
        return Problem(problem, "use one such as application/pdf or image/jpeg")

    return check


@value_rule(
    "file-size",
    "error",
    fails("dc.format.extent", "3,795,845 bytes", "3795845 bytes", "kind: file-size"),
    fails("dc.format.extent", "1.5 MB", "1572864 bytes", "kind: file-size"),
    fails("dc.format.extent", "12 pages", None, "kind: file-size"),
    passes("dc.format.extent", "45 minutes", "kind: file-size"),
    kinds=["file-size"],
    cleans=True,
)
def file_size(field: FieldContext) -> ValueCheck:
    """A size is not a whole number of bytes, or a length in minutes.

    Dropping thousands separators is safe. Converting KB (1,024 bytes) and MB (1,048,576) is only suggested, because
    such a figure was rounded.
    """
    problem = f"{field.label} is not a size in bytes or a length in minutes"

    def check(text: str) -> Problem | None:
        if media.is_file_size(text := text.strip()):
            return None
        if length := media.in_minutes(text):
            return Problem(problem, f"write {length}", safe(length))
        if size := media.size_in_bytes(text):
            return Problem(problem, f"write {size[0]}", safe(size[0]) if size[1] else suggested(size[0]))
        return Problem(problem, "write it like “3795845 bytes” or “45 minutes”")

    return check


@value_rule(
    "number-format",
    "error",
    fails("local.pages", "about 90", None, "kind: number"),
    passes("local.pages", "90", "kind: number"),
    kinds=["number"],
    judges_form=True,
)
def number_format(field: FieldContext) -> ValueCheck:
    """A field of the kind `number` holds something else."""
    found = Problem(f"{field.label} is not a number", "write digits only, with a point for decimals")
    return lambda text: None if re.fullmatch(r"[+-]?\d+(?:\.\d+)?", text.strip(), re.ASCII) else found
