"""`seedsweep analyze`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..analyses.elsewhere import plan_for
from ..analyses.regions import columns_named, regions_for
from ..errors import InputError
from ..files import file_digest, files_under
from ..ownership import SharedFolder, exports_linked_from, is_our_page, staging
from ..parquet import environment, provenance_if_ours
from ..pipeline.report_jobs import write_frame
from ..readers.runs import common_name, read_runs
from ..readers.salib import read_salib_factors
from ..readers.sources import unpacked_name
from ..reporting.background import describe_environment
from ..reporting.elsewhere_sections import stand_ins_for
from ..reporting.page import Page
from ..reporting.sections import sections_of
from ..reporting.study_report import compose
from ..reporting.terminal import printed_tables
from ..reporting.wording import counted
from ..study.designs.sampled import SEED_FACTOR

_TABLES_OF_1_0 = (
    *("kruskal", "kruskal_pairs", "friedman", "friedman_pairs"),
    *("pawn", "prcc", "src", "precision", "summary"),
)


def analyze_files(
    files: Sequence[Path],
    factors: list[str],
    outputs: list[str],
    reading: dict[str, Any],
    *,
    factors_from: Path | None = None,
    out: Path | None = None,
    where: Sequence[str] = (),
    deterministic: bool = False,
) -> None:
    """`reading` holds the other options of `read_runs`."""
    file = _without_patterns(common_name(files))
    name = file.resolve().name if file.is_dir() else file.name
    out = out or Path(f"{name if file.is_dir() else unpacked_name(Path(name)).stem}_analysis")
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give --out a folder.")
    declared = read_salib_factors(factors_from) if factors_from else {}
    # A seed that was sampled with the factors is still luck.
    seed = reading.get("seed") or next((name for name in declared if name.lower() == SEED_FACTOR), None)
    found = read_runs(
        files,
        factors=list(dict.fromkeys([*factors, *declared])),
        outputs=outputs,
        also=[
            *(column for condition in where for column in columns_named(condition)),
            *["status"] * bool(where),
        ],
        ignored=[factors_from] if factors_from else [],
        **reading | {"seed": seed},
    )
    group_of = {factor: form["group"] for factor, form in declared.items() if "group" in form}
    plan = plan_for(found, name, out, group_of, deterministic=deterministic)
    results, analyses = plan.results, [*plan.analyses, *regions_for(where, plan.results)]
    tables, notes = plan.run(analyses), found.notes + plan.notes
    stored = tables | plan.run(plan.unreported)

    page = Page(name, f"{counted(len(results.runs), 'run')} made elsewhere")
    origin = f"The {len(results.runs):,} runs were read from {name}."
    findings = compose(page, results, analyses, tables, notes, origin, stand_ins_for(results))
    digest = file_digest(file) if file.is_file() else None
    options = {option: str(value) if isinstance(value, Path) else value for option, value in reading.items()}
    page.heading("Provenance")
    page.paragraph(f"{f'File {name}, hash {digest}. ' * bool(digest)}{describe_environment(environment())}")
    _write(file, out, stored, page, {"file": name, "file_hash": digest, "reading": options, "notes": notes})

    print(*notes, "", *findings, sep="\n")
    reported = sections_of(results, analyses, tables)
    for table in printed_tables(reported, sections_of(results, [*analyses, *plan.unreported], stored)):
        print(f"\n{table}")
    print(f"\nReport: {out / 'report.html'}")


def _without_patterns(path: Path) -> Path:
    """The folder that a pattern such as runs/*.csv starts from."""
    if path.exists():
        return path
    return next((folder for folder in path.parents if folder.is_dir()), Path())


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
