"""Regular expressions, between the profile's dialect and those of Java, JavaScript and XML Schema."""

import re
from collections.abc import Iterable

_FLAGS = re.compile(r"\(\?([ims]+)\)")
_ESCAPED_OR_CLASS = re.compile(r"\\[^AZzKGXmMhRNL]|\[\^?\]?(?:\\.|[^\]\\])*\]")
_OWN_SYNTAX = re.compile(r"\(\?(?![:=!])|[*+?}]\+|\\[AZzKGXmMhRNL]")
_SLASHED = re.compile(r"/(.+)/([gimsuy]*)", re.DOTALL)
_WRAPPED = re.compile(r"\^\(\?:(.*)\)\$", re.DOTALL)


def without_flags(pattern: str) -> tuple[str, str]:
    """Split an expression such as `(?i)abc` into its body and the letters of its flags."""
    flags = _FLAGS.match(pattern)
    return (pattern[flags.end() :], flags[1]) if flags else (pattern, "")


def is_portable(pattern: str) -> bool:
    """Whether an expression keeps to the syntax that all these dialects share."""
    body = without_flags(pattern)[0]
    return not re.search(r"\[:\w+:\]|\\[pP]\{", body) and not _OWN_SYNTAX.search(_ESCAPED_OR_CLASS.sub("x", body))


def exported(pattern: str) -> str:
    """A pattern for a system that matches whole values. Where it could be misread, it gets slashes and anchors."""
    body, flags = without_flags(pattern)
    unclear = body != body.strip() or body.startswith(("/", "^", "=", "+", "-", "@", "'")) or body.endswith("$")
    return f"/^(?:{body})$/{flags}" if flags or unclear else body


def imported(text: str, anchored: bool) -> str:
    """Another system's expression as a pattern. Unless that is `anchored`, slashes or a lone anchor mean a search."""
    slashed = _SLASHED.fullmatch(text)
    body, flags = (slashed[1], re.sub("[guy]", "", slashed[2])) if slashed else (text, "")
    starts, ends = body.startswith("^"), body.endswith("$") and not body.endswith(r"\$")
    if (wrapped := _WRAPPED.fullmatch(body)) and _is_balanced(wrapped[1]):
        body = wrapped[1]
    elif not anchored and not (starts and ends) and (slashed or starts or ends):
        body = rf"[\s\S]*(?:{body})[\s\S]*"
    return f"(?{flags}){body}" if flags else body


def _is_balanced(body: str) -> bool:
    depth = 0
    for character in _ESCAPED_OR_CLASS.sub("", body):
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return False
    return depth == 0


def literal(text: str) -> str:
    """An expression for exactly this text. Unlike `re.escape`, it escapes only what XML Schema allows to be."""
    return re.sub(r"[\\.?*+{}()\[\]|^$]", r"\\\g<0>", text)


def any_of(texts: Iterable[str]) -> str:
    """An expression for any one of these texts, with any run of white space for a space."""
    return "(" + "|".join(r"\s+".join(map(literal, text.split())) for text in texts) + ")"


def refers_back(pattern: str) -> bool:
    """Whether an expression names a group by number, so that putting it inside another would change its meaning."""
    return bool(re.search(r"\\[1-9]", pattern))
