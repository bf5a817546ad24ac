"""Loading profiles. Every command needs this, so it imports little; the rest is in `dublint.api.authoring`."""

from dublint.profile import DEFAULT_PROFILE, Profile, builtin_names, element_of, load_profile, parse_profile
from dublint.profile.schema import DateOrder
from dublint.profile.yaml_text import MAX_YAML_BYTES, decode_text

__all__ = [
    "DEFAULT_PROFILE", "MAX_YAML_BYTES", "DateOrder", "Profile", "builtin_names", "decode_text", "element_of",
    "load_profile", "parse_profile",
]  # fmt: skip
