from dublint.io.xml.markup import legal

__all__ = ["legal"]
