"""The Guidelines pages, and the store of profiles behind them."""

from dublint.web.profiles.pages import router
from dublint.web.profiles.store import Choice, Profiles

__all__ = ["Choice", "Profiles", "router"]
