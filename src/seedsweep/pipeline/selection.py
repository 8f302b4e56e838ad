"""Which studies and papers a workflow is asked for."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from ..errors import require_known
from ..project import Project

if TYPE_CHECKING:
    from ..study.project_files import PaperFile


class Selection:
    """Those named in `only`, or else those of the default target."""

    def __init__(self, project: Project, only: list[str]) -> None:
        files = project.study_files()
        self.paper_files = _read_papers(project)
        if only:
            self.papers = [name for name in only if name in self.paper_files and name not in files]
            self.studies = [project.study_name(name) for name in only if name not in self.papers]
        elif project.config.is_file():
            self.studies, self.papers = _configured(project, self.paper_files)
        else:
            self.studies, self.papers = list(files), list(self.paper_files)

    def needed(self, *, with_optional: bool) -> list[str]:
        names = list(self.studies)
        for paper in (self.paper_files[name] for name in self.papers):
            names += [*paper.studies, *(paper.sensitivity if with_optional else ())]
        return list(dict.fromkeys(names))

    def behind(self, paper: str, is_at_hand: Callable[[str], bool]) -> list[str]:
        """The paper's studies, and those of its sensitivity studies that are at hand or about to be."""
        file, coming = self.paper_files[paper], self.needed(with_optional=False)
        optional = [name for name in file.sensitivity if name in coming or is_at_hand(name)]
        return list(dict.fromkeys([*file.studies, *optional]))


def _read_papers(project: Project) -> dict[str, "PaperFile"]:
    papers, studies = {}, project.study_files()
    for name, file in project.paper_files().items():
        # Not above, since a project without papers need not wait for pydantic.
        from ..study.documents import blame, read_document
        from ..study.project_files import PaperFile

        papers[name] = read_document(file, PaperFile)
        with blame(file):
            for key in ("studies", "sensitivity"):
                for study in getattr(papers[name], key):
                    require_known(key, study, studies, "a study of this project")
    return papers


def _configured(project: Project, papers: Iterable[str]) -> tuple[list[str], list[str]]:
    from ..study.documents import blame, read_document
    from ..study.project_files import ProjectConfig

    config, files = read_document(project.config, ProjectConfig), project.study_files()
    with blame(project.config):
        for key, known in (("studies", files), ("papers", papers)):
            for name in getattr(config, key) or ():
                require_known(key, name, known, f"in config/{key}")
    if config.studies is None and not config.papers:
        return list(files), []
    return config.studies or [], config.papers
