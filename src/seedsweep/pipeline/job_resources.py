"""What a job asks of the machine or the cluster."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..freshness.outline import Outline

Wildcards = Any
_DEFAULT_RATE_LIMIT = (100, 1)


class JobResources:
    def __init__(self, workflow: Any, outlines: Mapping[str, Outline]) -> None:
        self._workflow, self._outlines = workflow, outlines

    def threads(self, wildcards: Wildcards) -> int:
        return int(self._outlines[wildcards.study].resources["threads"])

    def of_simulation(self) -> dict[str, Callable[..., Any]]:
        """Each resource that any study sets, as a function of the job's study."""
        keys = {key for outline in self._outlines.values() for key in outline.resources} - {"threads"}
        return {key: self._own_or_default(key) for key in sorted(keys)}

    def _own_or_default(self, key: str) -> Callable[..., Any]:
        """A rule that names a resource loses the profile's default for it, so that is looked up here."""
        from snakemake.resources import Resources

        def resource(wildcards: Wildcards, input: Any, attempt: int, threads: int, rulename: str) -> Any:
            own = self._outlines[wildcards.study].resources
            if key in own:
                return own[key]
            default = Resources.from_mapping(self._workflow.resource_settings.default_resources or {}).get(
                key
            )
            job = {"input": input, "attempt": attempt, "threads": threads, "rulename": rulename}
            return default.evaluate(wildcards, **job, async_run=self._workflow.async_run).value

        return resource

    def queues(self) -> dict[str, Callable[[Wildcards], int]]:
        """A resource of size one for each queue in which several pilots stand."""
        lengths = Counter(outline.queue for outline in self._outlines.values())
        shared = {f"queue_{queue}": queue for queue in sorted(lengths) if lengths[queue] > 1}
        for name in shared:
            self._workflow.register_resource(name, 1)
        return {name: partial(self._stands_in, queue) for name, queue in shared.items()}

    def _stands_in(self, queue: str, wildcards: Wildcards) -> int:
        return int(self._outlines[wildcards.study].queue == queue)

    def lift_rate_limit(self) -> None:
        """Snakemake's default limit on starting jobs is meant for clusters. To be called once it plans the jobs.

        Under any limit, each finished job leaves behind a timer that wakes the scheduler every second from then
        on. After a hundred jobs that takes a fifth of a core.
        """
        settings = self._workflow.scheduling_settings
        limit = settings and settings.max_jobs_per_timespan
        if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_RATE_LIMIT and self._workflow.local_exec:
            settings.max_jobs_per_timespan = None

    def on_cluster(self, _: Wildcards) -> int:
        return int(self._workflow.non_local_exec)

    def slots(self, _: Wildcards) -> int:
        """How many shards the workflow could run at once."""
        settings = self._workflow.resource_settings
        limits = [settings.nodes, None if self._workflow.non_local_exec else settings.cores]
        return int(min(filter(None, limits), default=1))

    def memory_mb(self, wildcards: Wildcards, attempt: int) -> int:
        """For a job that holds all of a study's runs. It doubles with each retry."""
        return int((2000 + self._outlines[wildcards.study].runs // 2000) * 2 ** (attempt - 1))

    def runtime(self, wildcards: Wildcards, attempt: int) -> int:
        return int((30 + self._outlines[wildcards.study].runs // 500_000) * 2 ** (attempt - 1))
