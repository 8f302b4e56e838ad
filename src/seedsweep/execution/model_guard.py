"""Makes sure that what a worker has run is the model that its folder's label describes."""

import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

from ..adapters.imports import drop_outdated_bytecode, loaded_modules
from ..errors import InputError
from ..freshness.editions import EditWatch, describe_upgrades
from ..freshness.packages import Packages
from ..project import Project
from .catalogue import Catalogue


class ModelGuard:
    """To be made before the model is imported."""

    def __init__(self, project: Project, catalogue: Catalogue) -> None:
        self._project, self._checked, self._folder = project, catalogue.checked, catalogue.store.written
        self._packages, sources = catalogue.packages, catalogue.checked.dependencies.sources
        self._edits = EditWatch(project, sources, self._checked.edition)
        self._known_modules, self._home = set(sys.modules), Path.cwd()
        drop_outdated_bytecode(sources.paths)

    @contextmanager
    def approving(self) -> Iterator[None]:
        """Around the storing of runs. What that itself imports is not the model's."""
        has_imported = len(sys.modules) != len(self._known_modules)
        # The model may have changed the working directory.
        with chdir(self._home):
            # A program loads its packages anew for each run, and whatever this process imports is not its own.
            is_program = self._checked.study.model.command is not None
            if changes := self._edits.edits() or ((is_program or has_imported) and self._upgrades()):
                raise InputError(f"{changes} while the workflow ran. Run it again.")
            if has_imported and not is_program:
                self._account_for_new_modules()
            yield
        if len(sys.modules) != len(self._known_modules):
            self._known_modules = set(sys.modules)

    def _upgrades(self) -> str:
        packages = Packages(self._packages.environment, self._project.root)
        return describe_upgrades(packages.changed(self._folder.packages))

    def _account_for_new_modules(self) -> None:
        watched = {file.resolve() for file in self._checked.dependencies.sources.paths}
        imported: set[str] = set()
        for name, file in loaded_modules().items():
            if name in self._known_modules or name.partition(".")[0] in self._folder.packages:
                continue
            owners = self._packages.owners_of(file)
            if owners is None and file.is_file() and file.resolve() not in watched:
                raise self._unwatched(file)
            imported.update(owners or ())
        self._folder.note_packages(self._packages.fingerprints(imported))

    def _unwatched(self, file: Path) -> InputError:
        return InputError(
            f"{self._checked.file}: model: the model loads {file} while it runs, so an edit to that file would "
            f"go unnoticed. Import it at the top of the model, or write "
            f"model: {{function: {self._checked.study.model.name}, inputs: [{file.name}]}} with its path."
        )
