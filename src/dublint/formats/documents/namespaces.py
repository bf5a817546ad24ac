from dublint.io.xml.markup import DIM, OAI, OAI_QDC, QDC, XOAI, XSI, uri

__all__ = ["DIM", "OAI", "OAI_QDC", "QDC", "XOAI", "XSI", "uri"]
