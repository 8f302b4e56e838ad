"""Where a project's files lie when its rules are used as a Snakemake module with a prefix."""

from pathlib import Path
from typing import Any

from ..project import Project


class ModulePrefix:
    """Outside a module, it changes no path."""

    def __init__(self, workflow: Any) -> None:
        self._modifier = workflow.modifier.path_modifier

    def folder(self, name: str) -> Path:
        return Path(self._modifier.replace_prefix(f"{name}/"))

    def input(self, file: Path) -> str:
        """Marked as prefixed, so that it serves rules inside the module and outside it alike."""
        return self._modifier.modify(str(file), "input")

    @property
    def project(self) -> Project:
        """The results go under the prefix. The studies are there too, or else in the working directory."""
        studies = self.folder("config/studies")
        root = studies.parents[1] if studies.is_dir() and len(studies.parts) > 1 else Path()
        places = [self.folder(name) for name in ("results", "reports")]
        return Project(root, *(None if place == root / place.name else place for place in places))
