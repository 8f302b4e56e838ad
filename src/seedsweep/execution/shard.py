"""One job's range of runs: simulate those that are not stored yet."""

from ..errors import InputError
from ..progress import JobProgress
from ..project import Project
from .catalogue import Catalogue
from .checked_study import CheckedStudy
from .design_file import read_design
from .supervisor import supervise
from .worker import Block, Work

# Another study's job may merge the files that were found, and then they are looked for again.
_ATTEMPTS = 4


def run_shard(project: Project, checked: CheckedStudy, shard: tuple[int, int], progress: JobProgress) -> int:
    """Returns how many runs it simulated."""
    catalogue, points = Catalogue(project, checked), read_design(project, checked)
    blocks = (Block.of(checked, points, span) for span in checked.blocks(*shard))
    return sum(_complete(project, catalogue, block, progress) for block in blocks)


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
