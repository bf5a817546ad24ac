"""Records kept as rows: delimited text and workbooks, laid out for DSpace, for CONTENTdm or in any other way."""
