"""manifest.json: what went into a run and what came out."""

import hashlib
import json
import platform
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib.metadata import distributions
from pathlib import Path, PureWindowsPath

import incomerisk
from incomerisk._assets import asset_folder
from incomerisk.pipeline._plan import Plan
from incomerisk.study import Study

FORMAT_VERSION = 1
_SETTINGS_FILES = ("study.yml", "study.yaml")


def describe_origin(study: Study, study_folder: Path, plan: Plan) -> dict[str, object]:
    """All of the manifest but the run's own files. Taken at the start, since files can change meanwhile."""
    settings_files = [path for path in study_folder.iterdir() if path.name.lower() in _SETTINGS_FILES]
    inputs = _hashes(study_folder, settings_files)
    return {
        "format_version": FORMAT_VERSION,
        "incomerisk": incomerisk.__version__,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "chapters": {"run": [chapter.number for chapter in plan.chapters], "absent": plan.reasons},
        "settings": _settings(study),
        "inputs": inputs | {source.file: source.sha256 for source in study.sources},
        "code": _code_hashes(plan),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "packages": _package_versions(),
    }


def write_manifest(run: Path, origin: dict[str, object]) -> None:
    manifest = origin | {"files": _hashes(run, run.rglob("*"))}
    text = json.dumps(manifest, indent=2, ensure_ascii=False)
    (run / "manifest.json").write_text(text + "\n", encoding="utf-8", newline="\n")


def _settings(study: Study) -> dict[str, object]:
    settings = study.settings.model_dump(mode="json")
    tables = list(settings["tables"].values())
    for source in [*tables, *(entry for table in tables for entry in table.get("series", {}).values())]:
        # Windows's rules recognise the absolute paths of every system.
        if source and source.get("file") and (path := PureWindowsPath(source["file"])).anchor:
            source["file"] = path.name
    return settings


def _code_hashes(plan: Plan) -> dict[str, str]:
    package = Path(incomerisk.__file__).parent
    book = asset_folder("book")
    return {
        **_hashes(package, package.rglob("*.py"), prefix="incomerisk/"),
        **_hashes(plan.notebooks, plan.notebooks.glob("*.ipynb"), prefix="notebooks/"),
        **_hashes(book, [*book.glob("*"), *book.glob("_static/*")], prefix="book/"),
    }


def _package_versions() -> dict[str, str]:
    versions: dict[str, str] = {}
    for package in distributions():
        metadata = package.metadata
        if "Name" in metadata:
            # The first on the search path is the one that is imported.
            versions.setdefault(re.sub(r"[-_.]+", "-", metadata["Name"]).lower(), metadata["Version"])
    return dict(sorted(versions.items()))


def _hashes(root: Path, paths: Iterable[Path], prefix: str = "") -> dict[str, str]:
    files = {prefix + path.relative_to(root).as_posix(): path for path in paths if path.is_file()}
    return {name: _sha256(files[name]) for name in sorted(files)}


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
