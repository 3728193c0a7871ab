"""``incomerisk init``: a study folder to fill in, or the notebooks to edit."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from incomerisk._assets import asset_folder
from incomerisk._errors import InputError
from incomerisk.pipeline._terminal import say
from incomerisk.pipeline.commands._options import add_notebooks_option

_SETTINGS_FILES = ("study.yml", "study.yaml")


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    summary = "write a commented study.yml and a template for each table, or copy out the notebooks"
    parser = commands.add_parser(
        "init", help=summary, description=summary.capitalize() + ". No file is overwritten."
    )
    parser.add_argument("folder", nargs="?", type=Path, metavar="STUDY", help="the study's folder")
    add_notebooks_option(parser, "copy the chapters' notebooks to DIR, to edit them")
    parser.set_defaults(execute=partial(_execute, parser))


def _execute(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    if not (options.folder or options.notebooks):
        parser.error("give the study's folder, or --notebooks DIR, or both")
    if options.folder:
        _start_study(options.folder)
    if options.notebooks:
        _copy_notebooks(options.notebooks)


def _start_study(folder: Path) -> None:
    from incomerisk.study.folder import starting_files

    files = {name: text.encode() for name, text in starting_files().items()}
    if settings := [path.name for path in folder.glob("*") if path.name.lower() in _SETTINGS_FILES]:
        files[settings[0]] = files.pop("study.yml")
    _write_new(folder, files)
    say(f"The study is in {folder}. Next:")
    say("  1. Put your tables there. templates/ has the header of each, and README.md their columns.")
    say("  2. Edit study.yml, if a default does not suit.")
    say(f'  3. incomerisk check "{folder}"')


def _copy_notebooks(folder: Path) -> None:
    _write_new(
        folder, {path.name: path.read_bytes() for path in sorted(asset_folder("notebooks").glob("*.ipynb"))}
    )
    say(f"The notebooks are in {folder}. Next:")
    say(f'  1. jupyter lab "{folder}"')
    say("  2. Edit a chapter and keep its name, or add one with a name such as 10_my_analysis.ipynb.")
    say(f'  3. incomerisk run STUDY --notebooks "{folder}"')


def _write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    kept = []
    try:
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            try:
                with (folder / name).open("xb") as file:
                    file.write(content)
            except FileExistsError:
                kept.append(name)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written to ({error.strerror}). Choose another folder."
        ) from None
    if kept:
        say(f"Left as they were: {', '.join(kept)}.")
