"""One job's range of runs: simulate those that are not stored yet."""

from ..errors import InputError
from ..files import read_json, unique_name, write_json
from ..progress import JobProgress
from ..project import Project
from .catalogue import Catalogue
from .checked_study import CheckedStudy
from .design_file import read_design
from .supervisor import supervise
from .worker import Block, Work

# Another study's job may merge the files that were found, and then they are looked for again.
_ATTEMPTS = 4


def run_shard(project: Project, checked: CheckedStudy, shard: tuple[int, int], progress: JobProgress) -> None:
    paths, catalogue = project.paths(checked.name), Catalogue(project, checked)
    points, simulated = read_design(project, checked), 0
    for span in checked.blocks(*shard):
        simulated += _complete(project, catalogue, Block.of(checked, points, span), progress)
    print(
        f"Runs {shard[0]} to {shard[1] - 1}: {simulated} simulated, {shard[1] - shard[0] - simulated} reused."
    )
    # Some may have been stored by an earlier attempt or by another study since the pilot counted them.
    for start, _, missing in read_json(paths.shard_list).get("shards", ()):
        if start == shard[0]:
            progress.update(done=missing)
    write_json(paths.shard_done(*shard), {"edition": unique_name()})


def _complete(project: Project, catalogue: Catalogue, block: Block, progress: JobProgress) -> int:
    store, simulated = catalogue.store, 0
    for _ in range(_ATTEMPTS):
        if not len(missing := block.distinct(block.missing_from(store))):
            return simulated
        supervise(Work(project, catalogue, block, missing), progress)
        simulated += len(missing)
    raise InputError(
        f"{store.written.path} loses runs as soon as they are stored. Check the disk, and run again."
    )
