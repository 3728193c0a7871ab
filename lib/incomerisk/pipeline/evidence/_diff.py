"""What changed from one run to another, in the order of a yearly review."""

from collections.abc import Iterator
from pathlib import Path

from incomerisk.pipeline.evidence import _changes
from incomerisk.pipeline.evidence._hashes import differences
from incomerisk.pipeline.evidence._manifest import Manifest, file_hashes, flatten, read_manifest
from incomerisk.pipeline.evidence._result_files import table_files
from incomerisk.pipeline.evidence._table_changes import Tolerance, changed_tables
from incomerisk.report.results import read_table

# Rounding noise only.
_TOLERANCE = Tolerance(relative=1e-12, absolute=1e-14)


def diff_lines(run_a: Path, run_b: Path, most: int) -> Iterator[str]:
    a, b = read_manifest(run_a), read_manifest(run_b)
    for letter, run, manifest in (("A", run_a, a), ("B", run_b, b)):
        yield f"{letter}: {run} ({manifest.settings.get('title')}, started {manifest.started})"
        changed = differences(manifest.files, file_hashes(run))
        edited = manifest.checksum != manifest.computed_checksum()
        if edited or any(name.startswith("results/") for name in changed):
            yield "   Warning: it has changed since it was made. incomerisk verify says where."

    # A chapter that only one run has is named once, under Chapters.
    both = set(a.chapters.run) & set(b.chapters.run)
    old, new = ({n: s for n, s in _changes.summaries_of(run).items() if n in both} for run in (run_a, run_b))
    tables_a, tables_b = (
        {n: "" for n in table_files(run) if n.partition("/")[0] in both} for run in (run_a, run_b)
    )
    tables = changed_tables(run_a, run_b, _TOLERANCE, most)
    models = _changes.value_lines(_chosen_models(run_a), _chosen_models(run_b)) if "02" in both else []
    sections = {
        "Inputs": [f"{name}: {word}" for name, word in differences(a.inputs, b.inputs, "removed").items()],
        "Settings": _changes.value_lines(flatten(a.settings), flatten(b.settings)),
        "Software": _changes.value_lines(_versions(a), _versions(b)) + _changes.code_lines(a.code, b.code),
        **(
            {"Own notebooks": _changes.value_lines(_notebooks(a), _notebooks(b))}
            if a.notebooks or b.notebooks
            else {}
        ),
        "Chapters": _changes.value_lines(_chapters(a), _chapters(b)),
        "Chosen models": models,
        "Checks": _changes.check_lines(old, new),
        "Key figures": _changes.key_figure_lines(old, new, _TOLERANCE),
        "Tables": [
            *(line for table in tables for line in _changes.table_lines(table)),
            *(f"results/{n}.csv: {word}" for n, word in differences(tables_a, tables_b, "removed").items()),
        ],
    }
    if not any(sections.values()):
        yield "\nNo differences in inputs, settings, software or results."
        return
    for heading, lines in sections.items():
        yield f"\n{heading}" if lines else f"\n{heading}: no change"
        yield from (f"  {line}" for line in lines)


def _versions(manifest: Manifest) -> dict[str, str]:
    own = {"incomerisk": manifest.incomerisk, "Python": manifest.python, "platform": manifest.platform}
    return manifest.packages | own


def _notebooks(manifest: Manifest) -> dict[str, str]:
    return {own.file: f"{own.status} ({own.source_sha256[:10]})" for own in manifest.notebooks.values()}


def _chapters(manifest: Manifest) -> dict[str, str]:
    states = dict.fromkeys(manifest.chapters.absent, "left out") | dict.fromkeys(manifest.chapters.run, "run")
    return dict(sorted(states.items()))


def _chosen_models(run: Path) -> dict[str, str]:
    try:
        models = read_table(run, "02", "chosen_models").fillna({"terms": "intercept only"})
        return {
            f"{row['kind']}, {row['method']}": f"{row['response']} on {row['terms']}"
            for row in models.to_dict("records")
        }
    except (OSError, ValueError, KeyError):
        return {}
