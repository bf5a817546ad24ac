"""dublint profile"""

import json
from typing import Annotated

import typer

from dublint.authoring import outline
from dublint.cli import authoring
from dublint.cli.options import Contexts, check_options, profile_names
from dublint.profile import builtin_names, load_profile
from dublint.profile.json_schema import json_schema
from dublint.reports.wording import counted, visible

app = typer.Typer(help="See, write, compare and export profiles.", no_args_is_help=True)


@app.command("list")
def list_profiles() -> None:
    """List the built-in profiles."""
    for name in builtin_names():
        profile = load_profile(name)
        print(f"{name:12}{profile.title} ({counted(len(profile.fields), 'field')})")


@app.command()
def show(
    profile: Annotated[str, typer.Argument(autocompletion=profile_names, help="A built-in name or a YAML file.")],
    field: Annotated[str | None, typer.Argument(help="One field, by name or label, to see in full.")] = None,
    context: Contexts = None,
) -> None:
    """Show a profile's fields and contexts, or all that it says of one field."""
    guidelines = load_profile(profile).within(check_options(context, None).contexts)
    for line in outline.of_field(guidelines, field) if field else outline.of_profile(guidelines):
        print(visible(line))


@app.command()
def schema() -> None:
    """Print the profile language's JSON Schema, for an editor to check a profile as you type."""
    print(json.dumps(json_schema(), indent=1, ensure_ascii=False))


authoring.add_commands(app)
