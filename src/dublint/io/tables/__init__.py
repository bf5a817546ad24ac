"""Delimited text and workbooks as grids of cells, read and patched byte for byte."""
