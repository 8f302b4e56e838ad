"""How each analysis is told. One that is not listed here is shown as its plain tables."""

from .common import Section
from .descriptive import PrecisionSection, SummarySection
from .fast import FastSection
from .morris import MorrisSection
from .ols import OlsSection
from .rank_tests import FriedmanSection, KruskalSection, MannWhitneySection, WilcoxonSection
from .sample_measures import PawnSection, PrccSection, SrcSection
from .sobol import SobolSection
from .surrogate import SurrogateSection

SECTIONS: dict[str, type[Section]] = {
    "surrogate": SurrogateSection,
    "sobol": SobolSection,
    "morris": MorrisSection,
    "fast": FastSection,
    "pawn": PawnSection,
    "prcc": PrccSection,
    "src": SrcSection,
    "kruskal": KruskalSection,
    "friedman": FriedmanSection,
    "mannwhitney": MannWhitneySection,
    "wilcoxon": WilcoxonSection,
    "ols": OlsSection,
    "precision": PrecisionSection,
    "summary": SummarySection,
}
