"""The sheet that the museum's collection system exports and imports."""

from dublint.plugins import Role, TableDialect, table_format

MUSEUM_CSV = table_format(
    "museum-csv",
    "The museum's object list",
    TableDialect(
        recognised_by=["Object No.", "Object Name"],
        fields={"Object Name": "dc.title", "Maker": "dc.creator", "Made": "dc.date", "See Also": "dc.relation"},
        separator="^",
        columns={"Object No.": Role.ID, "Image": Role.FILES},
    ),
)
