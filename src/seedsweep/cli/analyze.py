"""`seedsweep analyze`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..analyses import ANALYSES, analyses_of, run_analyses
from ..analyses.results import Results
from ..errors import InputError
from ..files import file_digest, files_under
from ..ownership import SharedFolder, exports_linked_from, is_our_page, staging
from ..parquet import environment, provenance_if_ours
from ..pipeline.report_jobs import write_frame
from ..readers.runs import ForeignRuns, read_runs
from ..readers.salib import read_salib_factors
from ..reporting.background import describe_environment
from ..reporting.page import Page
from ..reporting.study_report import compose
from ..reporting.wording import counted, number, p_value
from ..study.schema import Study

_TABLES_OF_1_0 = (
    *("kruskal", "kruskal_pairs", "friedman", "friedman_pairs"),
    *("pawn", "prcc", "src", "precision", "summary"),
)
_PAIRED_NOTE = (
    "The cells share their seeds, so the findings rest on paired tests of those that every cell has. "
    "The Kruskal-Wallis table, "
    "which takes "
    "the runs as independent, is written beside them for comparison."
)


def analyze_file(
    file: Path,
    factors: list[str],
    outputs: list[str],
    factors_from: Path | None,
    reading: dict[str, Any],
    out: Path,
) -> None:
    if factors_from is not None:
        factors = list(dict.fromkeys([*factors, *read_salib_factors(factors_from)]))
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give --out a folder.")
    found = read_runs(file, factors=factors, outputs=outputs, **reading)
    results = _as_results(file, found, out)
    analyses = analyses_of(results.study, results.factors)
    tables, notes = run_analyses(results, analyses), found.notes
    stored = dict(tables)
    if results.design.common_seeds:
        notes = [*notes, _PAIRED_NOTE]
        stored |= run_analyses(results, [ANALYSES["kruskal"].model_validate({"method": "kruskal"})])

    page = Page(file.name, f"{counted(len(results.runs), 'run')} made elsewhere")
    findings = compose(
        page, results, analyses, tables, notes, f"The {len(results.runs):,} runs were read from {file.name}."
    )
    facts = {
        "file": file.name,
        "file_hash": file_digest(file) if file.is_file() else None,
        "reading": reading,
        "notes": notes,
    }
    page.heading("Provenance")
    page.paragraph(f"File {file.name}, hash {facts['file_hash']}. {describe_environment(environment())}")
    _write(file, out, stored, page, facts)

    print(*notes, sep="\n")
    for name, title in (("kruskal", "Kruskal-Wallis"), ("friedman", "Paired tests")):
        if name in stored:
            print(f"\n{title}\n{_as_text(stored[name])}")
    print("", *findings, f"\nReport: {out / 'report.html'}", sep="\n")


def _write(file: Path, out: Path, tables: dict[str, pd.DataFrame], page: Page, facts: dict[str, Any]) -> None:
    """`out` may be any folder of the user's, so nothing is written if one of their files is in the way."""
    with staging(out) as staged:
        for name, table in tables.items():
            write_frame(staged / f"{name}.parquet", table, facts)
        page.write(staged / "report.html", home=None)
        folder = SharedFolder(out)
        if not folder.own_files:
            folder.claim(_written_without_a_list(out))
        replaced = [*folder.own_files, *(out / each.relative_to(staged) for each in files_under(staged))]
        if any(each.exists() and each.samefile(file) for each in replaced):
            raise InputError(f"{file} would be overwritten. Give --out another folder.")
        for obstacle in folder.in_the_way(staged):
            raise InputError(
                f"{obstacle} would be overwritten, and is not as seedsweep wrote it. "
                "Move it, or give --out another folder."
            )
        folder.replace_with(staged)


def _written_without_a_list(out: Path) -> Iterator[Path]:
    """The report that seedsweep 1.0 left here, and the tables that it shows."""
    if is_our_page(out / "report.html"):
        yield out / "report.html"
        yield from exports_linked_from(out / "report.html")
        for table in (out / f"{name}.parquet" for name in _TABLES_OF_1_0):
            if "reading" in provenance_if_ours(table):
                yield table


def _as_results(file: Path, found: ForeignRuns, out: Path) -> Results:
    """The runs as those of a `table` design, under common seeds if every cell has the same ones."""
    runs = found.runs.reset_index(drop=True)
    cells = runs.groupby(found.factors, sort=False).ngroup()
    replicates, paired = int(cells.value_counts().min()), False
    if found.seeds is not None and not {"seed", "replicate"} & set(runs):
        seeds, distinct = pd.factorize(found.seeds)
        once_each = not pd.DataFrame({"cell": cells, "seed": seeds}).duplicated().any()
        # A few lost runs do not make the rest independent.
        shared = (np.bincount(seeds[seeds >= 0]) == cells.nunique()).sum()
        paired = bool(once_each and seeds.min() == 0 and shared > max(1, len(distinct) / 2))
        runs = runs.assign(seed=seeds, replicate=seeds) if paired else runs
    design = {"method": "table", "file": file.name, "replicates": replicates, "common_seeds": paired}
    # Ranks cannot compare levels that occur once each, as those of a continuous factor do.
    continuous = any(runs[name].nunique() > len(runs) / 2 for name in found.factors)
    analyses = ["surrogate", "kruskal", "pawn", "prcc", "src"] if continuous else None
    study = Study.model_validate({"model": file.name, "design": design, "analyses": analyses})
    return Results(file.name, study, runs, found.factors, found.outputs, out)


def _as_text(tests: pd.DataFrame) -> str:
    shown = tests[["output", "factor"]].assign(
        statistic=tests["statistic"].map(lambda value: number(value, 6)),
        df=tests["df"].map(number),
        p_value=tests["p_value"].map(p_value),
        p_adjusted=tests["p_adjusted"].map(p_value),
        effect_size=tests["effect_size"].map(number),
        verdict=tests["verdict"],
    )
    return str(shown.to_string(index=False))
