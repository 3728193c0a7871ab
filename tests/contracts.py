"""A contract for import-linter: a package's private modules are its own."""

from importlinter import Contract, ContractCheck, output


def trespasses(importer: str, imported: str) -> bool:
    """The root's private modules, such as ``incomerisk._calendar``, belong to every package under it."""
    parts = imported.split(".")
    is_private = parts[0] == "incomerisk" and any(part.startswith("_") for part in parts[2:])
    return is_private and importer.split(".")[:2] != parts[:2]


class PrivateModules(Contract):
    def check(self, graph, verbose):
        found = [
            f"{importer} -> {imported}"
            for importer in sorted(graph.modules)
            for imported in graph.find_modules_directly_imported_by(importer)
            if trespasses(importer, imported)
        ]
        return ContractCheck(kept=not found, metadata={"found": found})

    def render_broken_contract(self, check):
        for line in check.metadata["found"]:
            output.print_error(line)
