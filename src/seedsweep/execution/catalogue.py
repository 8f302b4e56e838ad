"""The store's folders as one study sees them."""

from ..freshness.editions import describe_upgrades
from ..freshness.packages import Packages
from ..project import Project
from .checked_study import CheckedStudy
from .format_1 import label_runs
from .recording import Recording
from .run_folder import RunFolder
from .store import Store


class Catalogue:
    def __init__(self, project: Project, checked: CheckedStudy) -> None:
        self.checked, self.recording = checked, Recording.of(checked.study)
        self.packages = Packages(checked.dependencies.environment, project.root)
        label_runs(project, checked, self.packages)
        labelled = filter(None, map(RunFolder.read, sorted(project.store.glob("runs/*"))))
        folders = [folder for folder in labelled if folder.edition.model == checked.edition.model]
        same_edition = [folder for folder in folders if folder.edition == checked.edition]
        own = [
            folder
            for folder in same_edition
            if folder.recording.identity == self.recording.identity and not self.upgrades(folder)
        ]
        # Runs of the same model, recorded otherwise or under other packages. Those in no doubt come first.
        self.donors = sorted(
            (folder for folder in same_edition if folder not in own),
            key=lambda each: bool(self.upgrades(each)),
        )
        # Runs of the model as it was, the latest first.
        self.outdated = sorted(
            (folder for folder in folders if folder not in same_edition),
            key=lambda folder: -folder.path.stat().st_mtime,
        )
        names = {*checked.dependencies.packages, *(name for each in same_edition for name in each.packages)}
        self.fingerprints = self.packages.fingerprints(names)
        self.store = Store(
            own or [RunFolder.new(project, checked.edition, dict(self.fingerprints), self.recording)], checked
        )

    def upgrades(self, folder: RunFolder) -> str:
        """How the packages have changed since a folder's runs were made, if they have."""
        return describe_upgrades(self.packages.changed(folder.packages))

    def is_known_to_differ(self, folder: RunFolder) -> bool:
        return folder.mismatch_mark(self.packages.fingerprints(folder.packages)).exists()

    def mark_as_differing(self, folder: RunFolder) -> None:
        folder.mismatch_mark(self.packages.fingerprints(folder.packages)).touch()
