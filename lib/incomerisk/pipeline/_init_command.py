"""``incomerisk init``: a study folder to fill in."""

from __future__ import annotations

import argparse
from pathlib import Path

from incomerisk._errors import InputError
from incomerisk.pipeline._terminal import say


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    summary = "write a commented study.yml and a template for each table"
    parser = commands.add_parser("init", help=summary, description=summary.capitalize() + ".")
    parser.add_argument("folder", type=Path, metavar="DIR", help="the study's folder; no file is overwritten")
    parser.set_defaults(execute=_execute)


def _execute(options: argparse.Namespace) -> None:
    from incomerisk.study._discovery import TEMPLATES
    from incomerisk.study._settings_reference import commented_settings
    from incomerisk.study._table_settings import TABLE_NAMES
    from incomerisk.study._tables_reference import tables_page, template

    folder: Path = options.folder
    files = {f"{TEMPLATES}/{table}.csv": template(table) for table in TABLE_NAMES}
    files[f"{TEMPLATES}/README.md"] = tables_page()
    try:
        (folder / TEMPLATES).mkdir(parents=True, exist_ok=True)
        kept = [path.name for path in folder.iterdir() if path.name.lower() in ("study.yml", "study.yaml")]
        if not kept:
            files["study.yml"] = commented_settings()
        for name, text in files.items():
            try:
                with (folder / name).open("x", encoding="utf-8", newline="\n") as file:
                    file.write(text)
            except FileExistsError:
                kept.append(name)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written to ({error.strerror}). Choose another folder."
        ) from None
    if kept:
        say(f"Left as they were: {', '.join(kept)}.")
    say(f"The study is in {folder}. Next:")
    say(f"  1. Put your tables there. {TEMPLATES}/ has the header of each, and README.md their columns.")
    say("  2. Edit study.yml, if a default does not suit.")
    say(f'  3. incomerisk check "{folder}"')
