"""What the rules ask: which files a target needs, and what a job requires."""

import json
import os
import shlex
import sys
import time
from collections.abc import Callable, Collection
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

from ..errors import InputError, explain, require_known
from ..execution.plan import Plan
from ..files import file_digest, files_under
from ..project import BUNDLE, Project
from ..study.documents import blame, read_document
from ..study.project_files import PaperFile, ProjectConfig
from .liveness import mark_running
from .plans import current_plans, referenced, step_command, stored_plan
from .stamps import has_current_runs, pilot_receipt, receipt, stamp_paper, stamp_study

Wildcards = Any
# `seedsweep run` names its studies here, which leaves --config to the user.
ONLY_VARIABLE = "SEEDSWEEP_ONLY"
# Stands in a log before the message that the job failed with.
ERROR_MARK = "\n--- the job failed ---\n"


def paper_code(project: Project) -> list[Path]:
    """The files that papers' modules may be made of."""
    return [
        file
        for home in dict.fromkeys([project.root.resolve(), BUNDLE])
        for file in files_under(home / "workflow" / "papers")
    ]


def read_papers(project: Project) -> dict[str, PaperFile]:
    papers, studies = {}, project.study_files()
    for name, file in project.paper_files().items():
        papers[name] = read_document(file, PaperFile)
        with blame(file):
            for key in ("studies", "sensitivity"):
                for study in getattr(papers[name], key):
                    require_known(key, study, studies, "a study of this project")
    return papers


class Build:
    """A project, seen from the Snakefile in its working directory.

    `only` narrows it to some studies and papers. A cluster job, which parses the Snakefile again,
    passes `refresh=False` and only reads what the main process wrote.
    """

    def __init__(self, only: list[str], targets: Callable[[], Collection[str]], *, refresh: bool) -> None:
        self.project = project = Project()
        self.step = shlex.join(step_command())
        self._started = time.time()
        # Snakemake knows its targets only after it has parsed the Snakefile.
        self._targets = targets
        files = project.study_files()
        if not refresh:
            self.plans = {name: plan for name in files if (plan := stored_plan(project, name))}
            self.papers: dict[str, PaperFile] = {}
            self._chosen = ProjectConfig.model_validate({"studies": []})
            return
        self.papers = read_papers(project)
        self._chosen = self._choose(only)
        self.plans = current_plans(project, self._needed(with_optional=True) if only else files)
        for plan in self.plans.values():
            stamp_study(project, plan)
        code = [file_digest(file) for file in paper_code(project)] if self.papers else []
        for name in self._chosen.papers if only else self.papers:
            paper = self.papers[name]
            labels = [self.plans[study].study.labels for study in [*paper.studies, *paper.sensitivity]]
            stamp_paper(project, name, [paper.model_dump(), labels, code])

    @classmethod
    def for_workflow(cls, workflow: Any) -> Self:
        """From Snakemake's own object. Bad input ends the workflow with its message, and no traceback."""
        from snakemake.exceptions import WorkflowError

        only = json.loads(os.environ.get(ONLY_VARIABLE, "[]"))
        try:
            build = cls(only, lambda: workflow.dag_settings.targets, refresh=workflow.is_main_process)
        except (InputError, OSError) as error:
            raise WorkflowError(explain(error).removeprefix("Error: ")) from None
        for slot in build.compile_slots():
            workflow.register_resource(slot, 1)
        return build

    def _choose(self, only: list[str]) -> ProjectConfig:
        project, files = self.project, self.project.study_files()
        if only:
            papers = [name for name in only if name in self.papers and name not in files]
            return ProjectConfig(
                studies=[project.study_name(name) for name in only if name not in papers], papers=papers
            )
        if not project.config.is_file():
            return ProjectConfig(studies=list(files), papers=list(self.papers))
        config = read_document(project.config, ProjectConfig)
        with blame(project.config):
            for key, known in (("studies", files), ("papers", self.papers)):
                for name in getattr(config, key) or ():
                    require_known(key, name, known, f"in config/{key}")
        return (
            config
            if config.studies is not None or config.papers
            else ProjectConfig(studies=list(files), papers=[])
        )

    def _needed(self, *, with_optional: bool) -> list[str]:
        names = list(self._chosen.studies or ())
        for paper in (self.papers[name] for name in self._chosen.papers):
            names += [*paper.studies, *(paper.sensitivity if with_optional else ())]
        return list(dict.fromkeys(names))

    @property
    def _wants_sensitivity(self) -> bool:
        return "sensitivity" in self._targets()

    def paper_studies(self, paper: str) -> list[str]:
        """The paper's studies, and those of its sensitivity studies that exist or are about to."""
        coming = self._needed(with_optional=False)
        optional = [
            name
            for name in self.papers[paper].sensitivity
            if self._wants_sensitivity or name in coming or has_current_runs(self.project, name)
        ]
        return list(dict.fromkeys([*self.papers[paper].studies, *optional]))

    @cached_property
    def studies(self) -> list[str]:
        """The studies that this invocation reports on."""
        names = [
            *(self._chosen.studies or ()),
            *(name for paper in self._chosen.papers for name in self.paper_studies(paper)),
        ]
        if self._wants_sensitivity:
            names += [name for name, plan in self.plans.items() if plan.study.design.sampled]
        return sorted(set(names))

    def reports(self, _: Wildcards = None) -> list[str]:
        pages = [*map(self.project.paths, self.studies), *map(self.project.paper_paths, self._chosen.papers)]
        return [str(paths.report) for paths in pages]

    def headline_reports(self) -> list[str]:
        """The reports that were asked for, without those of the studies behind a paper."""
        behind = {name for paper in self._chosen.papers for name in self.paper_studies(paper)}
        hidden = {str(self.project.paths(name).report) for name in behind - set(self._chosen.studies or ())}
        return [report for report in self.reports() if report not in hidden]

    def targets(self, _: Wildcards = None) -> list[str]:
        """The reports, and the results too, so that one which has been deleted comes back."""
        results = [
            path
            for paths in map(self.project.paths, self.studies)
            for path in (paths.runs, paths.manifest("analysis"))
        ]
        return [str(self.project.reports / "index.html"), *self.reports(), *map(str, results)]

    def receipts(self, wildcards: Wildcards) -> list[str]:
        plan, paths = self.plans[wildcards.study], self.project.paths(wildcards.study)
        if len(plan.shards) == 1:
            return [str(pilot_receipt(paths, plan))]
        return [str(receipt(paths, shard)) for shard in plan.shards]

    def referenced_runs(self, wildcards: Wildcards) -> list[str]:
        return [str(self.project.paths(name).runs) for name in referenced(self.plans[wildcards.study])]

    def maker_of_result(self, wildcards: Wildcards) -> str:
        paths = self.project.paths(wildcards.study)
        return str(paths.manifest("analysis") if wildcards.part.startswith("analysis/") else paths.runs)

    def paper_inputs(self, wildcards: Wildcards) -> list[str]:
        studies = map(self.project.paths, self.paper_studies(wildcards.paper))
        return [str(path) for paths in studies for path in (paths.runs, paths.manifest("analysis"))]

    def _resource(self, of_plan: Callable[[Plan], Any]) -> Callable[[Wildcards], Any]:
        return lambda wildcards: of_plan(self.plans[wildcards.study])

    def threads(self, wildcards: Wildcards) -> int:
        return self.plans[wildcards.study].study.execution.resources.threads

    def simulation_resources(self, workflow: Any) -> dict[str, Callable[..., Any]]:
        """Each resource that any study sets, as a function of the job's study."""
        keys = sorted(
            {key for plan in self.plans.values() for key, _ in plan.study.execution.resources} - {"threads"}
        )
        return {key: self._own_or_default(key, workflow) for key in keys}

    def _own_or_default(self, key: str, workflow: Any) -> Callable[..., Any]:
        """A rule that names a resource loses the profile's default for it, so that is looked up here."""

        def resource(wildcards: Wildcards, input: Any, attempt: int, threads: int, rulename: str) -> Any:
            own = self.plans[wildcards.study].study.execution.resources.model_dump()
            if key in own:
                return own[key]
            default = workflow.resource_settings._parsed_default_resources.get(key)
            job = {"input": input, "attempt": attempt, "threads": threads, "rulename": rulename}
            return default.evaluate(wildcards, **job, async_run=workflow.async_run).value

        return resource

    def compile_slots(self) -> dict[str, Callable[[Wildcards], Any]]:
        """A resource of size one for each numba model, so that its first pilot compiles it for the rest."""
        sources = sorted({plan.source_hash for plan in self.plans.values() if plan.compiles})
        return {f"compile_{source}": self._resource(partial(_uses_source, source)) for source in sources}

    def memory_mb(self, wildcards: Wildcards, attempt: int) -> int:
        """For a job that holds all of a study's runs. It doubles with each retry."""
        return (2000 + self.plans[wildcards.study].runs // 2000) * 2 ** (attempt - 1)

    def runtime(self, wildcards: Wildcards, attempt: int) -> int:
        return (30 + self.plans[wildcards.study].runs // 500_000) * 2 ** (attempt - 1)

    def on_start(self) -> None:
        mark_running(self.project)

    def on_error(self) -> None:
        """Say last what the failed jobs said, which on a cluster only their logs have heard."""
        logs = [log for log in Path("logs").rglob("*.log") if log.stat().st_mtime >= self._started - 1]
        for message in dict.fromkeys(filter(None, map(_error_in, logs))):
            print(f"\n{message}", file=sys.stderr)


def _uses_source(source: str, plan: Plan) -> int:
    return int(plan.source_hash == source)


def _error_in(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 10_000))
        _, marker, message = file.read().decode(errors="replace").rpartition(ERROR_MARK)
    return message.strip() if marker else ""
