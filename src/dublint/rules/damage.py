"""What spreadsheets do to values, and what people type when they have none."""

import re
from datetime import date, timedelta

from dublint.rules.rule import FieldContext, Problem, ValueCheck, fails, passes, suggested, value_rule
from dublint.values.dates import MONTH_NAMES
from dublint.values.identifiers import with_lost_zeros

IDENTIFIER_KINDS = ("identifier", "uri", "handle", "doi", "orcid", "isbn", "issn", "ismn", "sici")

_MONTHS = [name[:3] for name in MONTH_NAMES]
_MONTH_AND_NUMBER = re.compile(rf"({'|'.join(_MONTHS)})-(\d\d)|(\d\d?)-({'|'.join(_MONTHS)})", re.ASCII)
_ERROR_CODE = re.compile(r"#(?:NAME\?|VALUE!|REF!|DIV/0!|NUM!|NULL!|N/A|SPILL!|#{3,})|Err:5\d\d")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[Ee]\+\d\d", re.ASCII)
PLACEHOLDER = re.compile(
    r"n/a|n\.\s?a|n\.\s?d|nd|s\.\s?[dfa]|t\.?b\.?[adc]|none|null|unk|(?:date )?unknown(?: date)?|undated|no date"
    r"|to be determined|(?:date )?not (?:given|available|applicable|known|dated)|-+|\?+|x{3,4}|0000(?:-00){0,2}|na",
    re.I,
)
_COULD_BE_DAMAGE = re.compile(r"[#\d]|...[-:]\d")
_NO_DATE = re.compile(r"undated|no date|not dated|n\.\s?d|s\.\s?[df]", re.I)
_DAY_ZERO = date(1899, 12, 30)


@value_rule(
    "spreadsheet-damage",
    "warning",
    fails("dc.date.issued", "Jun-21"),
    fails("dc.date.issued", "44197"),
    fails("dc.identifier.isbn", "9.78012E+12"),
    fails("dc.identifier.isbn", "123456789", "0123456789"),
    fails("dc.title", "#NAME?"),
    passes("dc.identifier.other", "44197"),
    takes_severity=True,
)
def spreadsheet_damage(field: FieldContext) -> ValueCheck:
    """A spreadsheet program has turned a value into a date, a rounded number or an error code.

    The original can't be known for sure, so no fix is safe. Format the column as text before typing or pasting.
    Where the damaged value also breaks a rule that is an error, so is this.
    """
    problem = f"{field.label} was damaged by a spreadsheet"
    kind = field.spec.kind

    def check(text: str) -> Problem | None:
        if len(text) > 24 or not _COULD_BE_DAMAGE.match(text) or text in field.spec.terms:
            return None
        if _ERROR_CODE.fullmatch(text):
            return Problem(problem, "it is Excel's error code from a formula, so retype the value in a text cell")
        if kind != "number" and _ROUNDED.fullmatch(text):
            return Problem(problem, "Excel rounded it as a number and the last digits are lost, so retype it")
        if match := _MONTH_AND_NUMBER.fullmatch(text):
            month, number = _MONTHS.index(match[1] or match[4]) + 1, int(match[2] or match[3])
            originals = f"{month:02}-{number:02}, {number}/{month}"
            if match[1]:
                originals = f"19{number:02}-{month:02}, 20{number:02}-{month:02}, {month}-{number}"
            return Problem(problem, f"Excel made a date of it, so retype the original ({originals} or the like)")
        if kind == "date" and re.fullmatch(r"[1-5]\d{4}(?:\.\d+)?", text, re.ASCII):
            day = _DAY_ZERO + timedelta(days=int(text[:5]))
            return Problem(problem, f"it looks like Excel's day number for {day}, so check that and retype it")
        if kind == "date" and re.fullmatch(r"[12]\d{3}\.0", text, re.ASCII):
            return Problem(problem, "the year was saved as a decimal number", suggested(text[:4]))
        if whole := with_lost_zeros(kind, text):
            return Problem(problem, "Excel took it for a number and dropped the leading zero", suggested(whole))
        return None

    return check


@value_rule(
    "placeholder",
    "warning",
    fails("dc.date.issued", "undated", ""),
    fails("dc.identifier.isbn", "n/a"),
    passes("dc.title", "Unknown shores"),
    passes("dc.identifier.other", "007"),
    kinds=["date", *IDENTIFIER_KINDS],
)
def placeholder(field: FieldContext) -> ValueCheck:
    """A date or identifier says “n/a”, “unknown” or the like.

    Harvesters and indexes take it for real data. An empty field says the same thing safely. Only “undated” and
    its like get a suggested removal: “TBD” is a reminder that someone still needs.
    """
    required = field.spec.obligation == "required"
    advice = "enter the real value, or your best guess" if required else "enter the real value, or leave it empty"
    # A local number or class mark can be almost anything: NA is architecture in the LC Classification.
    real = re.compile(r"NA|ND|None|0+|X+" if field.spec.kind == "identifier" else "(?!)")

    def check(text: str) -> Problem | None:
        if len(text) >= 20 or not PLACEHOLDER.fullmatch(word := text.strip("[](). ")) or real.fullmatch(word):
            return None
        return Problem(f"{field.label} holds a placeholder", advice, suggested() if _NO_DATE.fullmatch(word) else None)

    return check
