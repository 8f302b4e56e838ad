"""Importing this does the setting up that every job would otherwise repeat."""

from ..analyses import ANALYSES
from ..execution.checked_study import CheckedStudy
from ..parquet import library_versions
from ..study.designs import DESIGNS
from ..study.schema import Execution, Output, Resources, Study
from . import jobs, rounds, study_checks  # noqa: F401

for schema in (CheckedStudy, Study, Execution, Resources, Output, *DESIGNS.values(), *ANALYSES.values()):
    schema.model_rebuild()
library_versions()
