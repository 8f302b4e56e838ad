"""The engine as Snakemake sees it. Every cluster job imports this again, so it stays light."""

from ..project import BUNDLE
from .rule_inputs import Build

RULES = str(BUNDLE / "workflow" / "rules" / "pipeline.smk")

__all__ = ["RULES", "Build"]
