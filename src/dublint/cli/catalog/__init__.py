"""dublint catalog"""

import typer

from dublint.cli.catalog import admin, ingest, search

app = typer.Typer(
    help="Keep records in a catalog: one folder that can be searched, deposited into and served.", no_args_is_help=True
)

_PANELS = {
    "Putting records in": (ingest.add, ingest.deposit, ingest.withdraw, ingest.restore, ingest.recheck),
    "Finding records": (search.search, search.browse, search.show, search.export),
    "Looking after the catalog": (admin.init, admin.settings, admin.sources, admin.backup, admin.verify),
}
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(_command)
