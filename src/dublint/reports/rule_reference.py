"""The rules' documentation, made from the rules' own descriptions and examples."""

import re
import textwrap
from collections.abc import Iterator

from dublint.rules import all_rules, rule_families
from dublint.rules.rule import Example, Rule
from dublint.values.wording import visible

_INTRODUCTION = """\
# Rules

<!-- Made by `make docs` from the rules' own descriptions and examples, which are also their tests. -->

`dublint rules` lists the rules, and `dublint explain RULE` prints one. A profile can change any rule's severity or
fix, or switch it off: see [profiles](profiles.md#rule-settings). An *optional* rule is off until a profile names it.

| Severity | Meaning |
|---|---|
| error | The guidelines say must, and the record certainly breaks them. The exit status is 1. |
| warning | The guidelines say should, or the value is very likely wrong. With `--strict`, the exit status is 1. |
| note | Advice. Notes are counted, and `--all` lists them. |

| Fix | Meaning | Applied by |
|---|---|---|
| safe | It can't change the meaning. | `dublint fix` |
| suggested | It is probably right. | `dublint fix --unsafe` |
| fill | The profile or the attached file supplies a missing value. | `dublint fix --fill` |

One fault gives one finding: a damaged date is not also reported as badly written. In the examples, `||` separates
values and `⏎` is a line break.
"""


def _default_setting(rule: Rule) -> str:
    return f"{rule.severity}, optional" if rule.opt_in else rule.severity


def _parts(example: Example) -> tuple[str, str, str]:
    """The input, the fix, and the circumstances."""
    given = visible(example.text.strip()) if example.text else f"{example.field}: {visible(example.value) or '(empty)'}"
    circumstances = [example.settings, *(f"{name} = {value}" for name, value in example.beside.items())]
    if example.other_text:
        circumstances.append(f"another file: {visible(example.other_text.strip())}")
    if example.encoding != "utf-8":
        circumstances.append(f"saved as {example.encoding}")
    fix = "" if example.fixed is None else visible(example.fixed) or "(remove it)"
    return given, fix, "; ".join(filter(None, circumstances))


def explanation(rule: Rule) -> Iterator[str]:
    """The lines that `dublint explain` prints."""
    yield f"{rule.name} ({_default_setting(rule)})"
    for paragraph in rule.description.split("\n\n"):
        yield ""
        yield textwrap.fill(" ".join(paragraph.split()), 100)
    for heading, failing in (("Reported", True), ("Accepted", False)):
        examples = [_parts(example) for example in rule.examples if example.fails is failing]
        yield from ["", f"{heading}:"] if examples else []
        for given, fix, circumstances in examples:
            yield f"  {given}" + (f"  → {fix}" if fix else "") + (f"    [{circumstances}]" if circumstances else "")


def listing() -> str:
    """Each family's rules, a line for each, as `dublint rules` prints them."""
    lines, width = [], max(map(len, all_rules())) + 2
    for family, rules in rule_families().items():
        lines += [
            family,
            *(f"  {one.name:{width}}{one.severity + '*' * one.opt_in:10}{one.summary}" for one in rules),
            "",
        ]
    lines.append("* Off until a profile names it. For a rule's reasons and examples: dublint explain RULE\n")
    return "\n".join(lines)


def markdown() -> str:
    """The whole reference, as docs/rules.md has it."""
    lines = [_INTRODUCTION]
    for family, rules in rule_families().items():
        lines.append(f"## {family}\n")
        for rule in rules:
            lines.append(f"### {rule.name}\n\n*{_default_setting(rule).capitalize()}.* {rule.description}\n")
            lines.append("| | Example | Fix | With |\n|---|---|---|---|")
            for example in rule.examples:
                cells = " | ".join(_code(part) for part in _parts(example))
                lines.append(f"| {'reported' if example.fails else 'accepted'} | {cells} |")
            lines.append("")
    return "\n".join(lines)


def _code(text: str) -> str:
    return "`" + re.sub(r"\|", r"\\|", text) + "`" if text else ""
