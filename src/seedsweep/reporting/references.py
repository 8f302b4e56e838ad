"""The works that a methods paragraph may cite."""

import re
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Work:
    # As BibTeX has them: "Surname, Initials and Surname, Initials".
    authors: str
    year: int
    title: str
    # A journal. For a `book` its publisher, and for `inproceedings` the proceedings.
    source: str
    volume: str = ""
    pages: str = ""
    kind: str = "article"
    doi: str = ""

    @property
    def surname(self) -> str:
        return self.authors.partition(",")[0]

    @property
    def key(self) -> str:
        return re.sub(r"[^a-z]", "", self.surname.lower()) + str(self.year)

    def __str__(self) -> str:
        *others, last = self.authors.split(" and ")
        authors = f"{', '.join(others)} and {last}" if others else last
        place = ", ".join(
            filter(None, [f"{self.source} {self.volume}".strip(), self.pages.replace("-", "–")])
        )
        return f"{authors} ({self.year}). {self.title}{'.' * (self.title[-1] not in '.?')} {place}."


def cited_in(text: str, further: Iterable[Work] = ()) -> list[Work]:
    """The works whose first author is followed by their year, as in "Dunn's (1964)" or "Marino et al. 2008"."""
    works = {work.key: work for work in (*WORKS, *further)}
    return [
        work
        for _, work in sorted(works.items())
        if re.search(rf"\b{re.escape(work.surname)}[^\d;)]{{1,50}}{work.year}", text)
    ]


_JASA, _CPC = "Journal of the American Statistical Association", "Computer Physics Communications"
_EMS = "Environmental Modelling & Software"
# fmt: off
WORKS = (
    Work("Campolongo, F. and Cariboni, J. and Saltelli, A.", 2007,
         "An effective screening design for sensitivity analysis of large models", _EMS, "22", "1509-1518",
         doi="10.1016/j.envsoft.2006.10.004"),
    Work("Dunn, O. J.", 1964, "Multiple comparisons using rank sums", "Technometrics", "6", "241-252",
         doi="10.1080/00401706.1964.10490181"),
    Work("Friedman, M.", 1937,
         "The use of ranks to avoid the assumption of normality implicit in the analysis of variance",
         _JASA, "32", "675-701", doi="10.1080/01621459.1937.10503522"),
    Work("Herman, J. and Usher, W.", 2017, "SALib: An open-source Python library for sensitivity analysis",
         "Journal of Open Source Software", "2", "97", doi="10.21105/joss.00097"),
    Work("Holm, S.", 1979, "A simple sequentially rejective multiple test procedure",
         "Scandinavian Journal of Statistics", "6", "65-70"),
    Work("Jansen, M. J. W.", 1999, "Analysis of variance designs for model output", _CPC, "117", "35-43",
         doi="10.1016/S0010-4655(98)00154-4"),
    Work("Kruskal, W. H. and Wallis, W. A.", 1952, "Use of ranks in one-criterion variance analysis",
         _JASA, "47", "583-621", doi="10.1080/01621459.1952.10483441"),
    Work("Mann, H. B. and Whitney, D. R.", 1947,
         "On a test of whether one of two random variables is stochastically larger than the other",
         "Annals of Mathematical Statistics", "18", "50-60", doi="10.1214/aoms/1177730491"),
    Work("Marino, S. and Hogue, I. B. and Ray, C. J. and Kirschner, D. E.", 2008,
         "A methodology for performing global uncertainty and sensitivity analysis in systems biology",
         "Journal of Theoretical Biology", "254", "178-196", doi="10.1016/j.jtbi.2008.04.011"),
    Work("McKay, M. D. and Beckman, R. J. and Conover, W. J.", 1979,
         "A comparison of three methods for selecting values of input variables in the analysis of output "
         "from a computer code", "Technometrics", "21", "239-245", doi="10.1080/00401706.1979.10489755"),
    Work("Morris, M. D.", 1991, "Factorial sampling plans for preliminary computational experiments",
         "Technometrics", "33", "161-174", doi="10.1080/00401706.1991.10484804"),
    Work("Pianosi, F. and Wagener, T.", 2018,
         "Distribution-based sensitivity analysis from a generic input-output sample", _EMS, "108", "197-207",
         doi="10.1016/j.envsoft.2018.07.019"),
    Work("Saltelli, A. and Tarantola, S. and Chan, K. P.-S.", 1999,
         "A quantitative model-independent method for global sensitivity analysis of model output",
         "Technometrics", "41", "39-56", doi="10.1080/00401706.1999.10485594"),
    Work("Saltelli, A.", 2002, "Making best use of model evaluations to compute sensitivity indices",
         _CPC, "145", "280-297", doi="10.1016/S0010-4655(02)00280-1"),
    Work("Saltelli, A. and Ratto, M. and Andres, T. and Campolongo, F. and Cariboni, J. and Gatelli, D. and "
         "Saisana, M. and Tarantola, S.", 2008, "Global Sensitivity Analysis: The Primer", "Wiley", kind="book",
         doi="10.1002/9780470725184"),
    Work("Saltelli, A. and Annoni, P. and Azzini, I. and Campolongo, F. and Ratto, M. and Tarantola, S.", 2010,
         "Variance based sensitivity analysis of model output. Design and estimator for the total "
         "sensitivity index", _CPC, "181", "259-270", doi="10.1016/j.cpc.2009.09.018"),
    Work("Seabold, S. and Perktold, J.", 2010, "Statsmodels: Econometric and statistical modeling with Python",
         "Proceedings of the 9th Python in Science Conference", pages="92-96", kind="inproceedings",
         doi="10.25080/Majora-92bf1922-011"),
    Work("Sobol', I. M.", 1967,
         "On the distribution of points in a cube and the approximate evaluation of integrals",
         "USSR Computational Mathematics and Mathematical Physics", "7", "86-112",
         doi="10.1016/0041-5553(67)90144-9"),
    Work("Sobol', I. M.", 2001,
         "Global sensitivity indices for nonlinear mathematical models and their Monte Carlo estimates",
         "Mathematics and Computers in Simulation", "55", "271-280", doi="10.1016/S0378-4754(00)00270-6"),
    Work("Wilcoxon, F.", 1945, "Individual comparisons by ranking methods", "Biometrics Bulletin", "1", "80-83"),
)
# fmt: on
