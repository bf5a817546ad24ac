"""Load, validate and extend profiles. The built-in ones are the YAML files in `builtin`."""

from dublint.profile.load import DEFAULT_PROFILE, builtin_names, is_builtin, load_profile, parse_profile
from dublint.profile.profile import ELEMENTS, SIMPLE_FIELDS, Profile, element_of
from dublint.profile.schema import Condition, Context, FieldSpec, Match, ProfileDocument, RuleSetting

__all__ = [
    "DEFAULT_PROFILE",
    "ELEMENTS",
    "SIMPLE_FIELDS",
    "Condition",
    "Context",
    "FieldSpec",
    "Match",
    "Profile",
    "ProfileDocument",
    "RuleSetting",
    "builtin_names",
    "element_of",
    "is_builtin",
    "load_profile",
    "parse_profile",
]  # fmt: skip
