"""SHA-256 of files, and the differences between two lists of them."""

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hashes(root: Path, paths: Iterable[Path], prefix: str = "") -> dict[str, str]:
    files = {prefix + path.relative_to(root).as_posix(): path for path in paths if path.is_file()}
    return {name: sha256(files[name]) for name in sorted(files)}


def differences(before: Mapping[str, str], after: Mapping[str, str], gone: str = "missing") -> dict[str, str]:
    """For each name that differs: changed, added, or the word `gone`."""
    return {
        name: "added" if name not in before else gone if name not in after else "changed"
        for name in sorted({*before, *after})
        if before.get(name) != after.get(name)
    }
