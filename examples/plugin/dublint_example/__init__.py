"""A Dublint plug-in for an invented museum."""
