"""The test for each `date-form` that a profile can ask for."""

from collections.abc import Callable

from dublint.values import dates
from dublint.values.edtf import is_edtf_level_2

DATE_FORMS: dict[str, Callable[[str], bool]] = {
    "edtf": dates.is_edtf,
    "edtf-level-2": is_edtf_level_2,
    "w3cdtf": dates.is_w3cdtf,
    "w3cdtf-or-range": dates.is_w3cdtf_or_range,
    "year-month-day": dates.is_year_month_day,
}
