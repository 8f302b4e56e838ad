"""Runs made elsewhere: a table reduced to one row a run, with its factors and outputs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from ..errors import InputError, suggest
from .behaviorspace import RUN, STEP
from .grid import listed, on_lines, quoted
from .roles import find_column, infer_factors, is_counter, is_determined, role_of, varies
from .steps import Rows, reduce_steps
from .table import Table, read_table

TAKES = {"last": "last value", "mean": "mean", "min": "minimum", "max": "maximum", "sum": "sum"}
_NUMBERS = {
    "run": "runs",
    "row": "runs",
    "replicate": "replicates",
    "iteration": "replicates",
    "seed": "seeds",
}


@dataclass
class ForeignRuns:
    runs: pd.DataFrame  # A row a run: the factors, then the outputs as float64.
    factors: list[str]
    outputs: list[str]
    seeds: pd.Series | None  # The seed of each row of `runs`, if the file has them.
    notes: list[str]


def read_runs(
    path: Path,
    *,
    factors: Sequence[str] = (),
    outputs: Sequence[str] = (),
    run: str | None = None,
    step: str | None = None,
    take: str = "last",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> ForeignRuns:
    """The runs in a file. Columns not named are inferred where that is safe, and else asked for."""
    if take not in TAKES:
        raise InputError(f"{path}: --take cannot be '{take}'. {suggest(take, TAKES)}")
    reading = _Reading(Path(path), read_table(path, sheet=sheet, encoding=encoding, decimal=decimal))
    reading.name_columns(factors, outputs, run, step)
    reading.set_aside_bookkeeping()
    reading.group_rows()
    reading.choose_factors()
    reading.choose_outputs()
    return reading.result(take)


class _Reading:
    """The state of `read_runs`, whose stages are the public methods, in order."""

    def __init__(self, path: Path, table: Table) -> None:
        self.path, self.notes = path, table.notes
        self.rows = Rows(path, table.frame.set_axis(table.lines), ids=[])
        self.names: list[str] = list(self.frame.columns)
        self.left_out: dict[str, str] = {}
        # The parameters and the outputs, where the format says which is which.
        self.declared = {key: [n for n in names if n in self.frame] for key, names in table.declared.items()}
        if RUN in self.names and STEP in self.names[self.names.index(RUN) :]:
            at = self.names.index(STEP)
            self.declared = {"factors": self.names[:at], "outputs": self.names[at + 1 :]}
        self.is_study = bool(table.declared)

    @property
    def frame(self) -> pd.DataFrame:
        return self.rows.frame

    def name_columns(
        self, factors: Sequence[str], outputs: Sequence[str], run: str | None, step: str | None
    ) -> None:
        options = {"--factor": factors, "--output": outputs, "--run": [run], "--step": [step]}
        self.given: dict[str, str] = {}
        for option, names in options.items():
            for name in (
                find_column(name, self.names, option, self.path) for name in names if name is not None
            ):
                if self.given.setdefault(name, option) != option:
                    raise InputError(
                        f"{self.path}: both {self.given[name]} and {option} name {quoted(name)}. Drop one."
                    )
        self.factors, self.outputs = self._given("--factor"), self._given("--output")
        for name in self.factors:
            if counted := {**_NUMBERS, "step": "steps"}.get(self._role(name) or ""):
                raise InputError(
                    f"{self.path}: {quoted(name)} only numbers {counted}, so it is no factor. "
                    "Name a parameter with --factor or, if this is one, rename the column."
                )

    def set_aside_bookkeeping(self) -> None:
        """Find the columns that number runs and steps."""
        ids = self._given("--run")
        self.left_out |= dict.fromkeys(ids, "numbers runs")
        for name in self._free():
            role = self._role(name)
            if role == "row" and self.frame[name].is_unique:
                self.left_out[name] = "numbers rows"
            elif counted := _NUMBERS.get(role or ""):
                self.left_out[name] = f"numbers {counted}"
                ids.append(name)
        self.seed = next((name for name in ids if role_of(name) == "seed"), None)
        if self.declared:
            ids = [name for name in ids if name not in self.declared["outputs"]]
        self.rows.ids = [name for name in ids if varies(self.frame[name]) or name == RUN]

        # The step at which a run ended may be an output, so a step column is sought among those too.
        clocks = self._free() + [name for name in self.outputs if role_of(name) == "step"]
        step = next(iter(self._given("--step")), None)
        self.rows.step = step = step or (None if self.is_study else self.rows.find_step(clocks))
        if step is not None:
            self.rows.require_numbers(step, "counts steps")
            self.rows.require_filled(step, "step")
            for name in self._free() + self._given("--step"):
                if name == step or (role_of(name) in ("step", "time") and self._follows(name, step)):
                    self.left_out[name] = "counts steps"
        for name in self._free():
            column = self.frame[name]
            if (
                not self.declared
                and column.is_monotonic_increasing
                and column.is_unique
                and is_counter(column)
            ):
                self.left_out[name] = "numbers rows"
            elif not varies(column) and name not in self.declared.get("outputs", ()):
                self.left_out[name] = "constant" if column.count() else "empty"

    def group_rows(self) -> None:
        """Find the run of each row."""
        rows = self.rows
        if self.declared:
            self.settings = [name for name in self.declared["factors"] if name not in self.left_out]
        else:
            of_agents = rows.drop_agents(self._free(), self.factors + self.outputs)
            self.left_out |= dict.fromkeys(of_agents, "differs between the agents of a run")
            self.settings = rows.find_settings(self._free() + self.factors)
        for name in self.factors:
            self.rows.require_filled(name, "factor")
            if name not in self.settings:
                if rows.has_series() and not (rows.ids and is_determined(self.frame, name, rows.ids)):
                    raise InputError(
                        f"{self.path}: {quoted(name)} changes within a run, so it is no factor. "
                        f"Name another or, if each row is a run, rename {quoted(rows.step)}."
                    )
                self.settings.append(name)
        if rows.step is None and not self.is_study:
            if not self._given("--run"):
                rows.check_iterations(self.settings)
            rows.check_counters(self.settings, [name for name in self.settings if name not in self.factors])

        self.runs = rows.number_runs(self.settings)
        if rows.clash(self.runs):
            self._drop_copies()
            if error := rows.clash(self.runs):
                raise error
        self.has_steps = self.runs.max() + 1 < len(self.runs)
        if self.has_steps and not self.declared:
            rows.check_starts(self.runs)
        elif rows.step and rows.ids and not self.declared:
            rows.check_single_rows(self.settings)
        self.firsts = self.frame.iloc[np.unique(self.runs, return_index=True)[1]]

    def choose_factors(self) -> None:
        if self.factors:
            if constant := [name for name in self.factors if not varies(self.frame[name])]:
                if constant == self.factors:
                    raise InputError(
                        f"{self.path}: {listed(constant)} is the same in every run, so there is nothing "
                        "to compare. Name a column that varies with --factor."
                    )
                self.left_out |= dict.fromkeys(constant, "constant")
                self.factors = [name for name in self.factors if name not in constant]
            return
        free = self._free()
        candidates = [name for name in free if name in self.settings or not (self.declared or self.has_steps)]
        only_outputs = len(candidates) == 1 and not self.outputs and len(free) == 1
        if not candidates or (only_outputs and not self.declared):
            raise self._no_factor()
        if self.declared:
            self.factors = candidates
        elif self.seed and self.frame[self.seed].is_unique and self._all_measured(candidates):
            raise self._no_factor()
        else:
            measured = self.outputs + [name for name in free if name not in candidates]
            self.factors = infer_factors(self.firsts, candidates, measured, self.path)
        for name in self.factors:
            self.rows.require_filled(name, "factor")

    def choose_outputs(self) -> None:
        for name in self.outputs:
            self.rows.require_numbers(name, "is an output")
        chosen = bool(self.outputs)
        for name in self._free():
            if name in self.factors:
                continue
            if self._is_parameter(name):
                self.left_out[name] = "varies like a parameter, but is not named with --factor"
            elif self.is_study and name not in self.declared["outputs"]:
                self.left_out[name] = "no output of the study"
            elif chosen:
                self.left_out[name] = "not named with --output"
            elif not is_numeric_dtype(self.frame[name]):
                self.left_out[name] = "words, not numbers"
            elif not self.frame[name].count():
                self.left_out[name] = "empty"
            else:
                self.outputs.append(name)
        if not self.outputs:
            raise InputError(
                f"{self.path} has no column of numbers left to be an output, with {listed(self.factors)} as "
                f"factors. Name one with --output. {' '.join(self._left_out_notes())}".rstrip()
            )

    def result(self, take: str) -> ForeignRuns:
        values = self.frame[self.outputs].astype("float64")
        if self.has_steps:
            self._note_steps(values, take)
            values = reduce_steps(values, self.runs, self.frame[self.rows.step], take)
        elif take != "last":
            self.notes.append(f"Each run has one row, so --take {take} changes nothing.")
        firsts = self.firsts.reset_index(drop=True)
        runs = pd.concat([firsts[self.factors], values.reset_index(drop=True)], axis=1)
        self.notes.append(f"Factors: {listed(self.factors)}. Outputs: {listed(self.outputs)}.")
        self.notes += self._left_out_notes()
        seeds = firsts[self.seed] if self.seed else None
        if (
            seeds is not None
            and seeds.notna().all()
            and firsts.duplicated([self.seed, *self.settings, *self.factors]).any()
        ):
            self.notes.append(
                f"Some runs have the same settings and the same {quoted(self.seed)}, so they may be copies "
                "and not independent replicates."
            )
        return ForeignRuns(runs, self.factors, self.outputs, seeds, self.notes)

    def _given(self, option: str) -> list[str]:
        return [name for name, given in self.given.items() if given == option]

    def _free(self) -> list[str]:
        return [name for name in self.names if name not in self.given and name not in self.left_out]

    def _role(self, name: str) -> str | None:
        """The role that a name suggests, unless the values or the study rule it out."""
        column = self.frame[name]
        if self.is_study and name in self.declared["factors"] + self.declared["outputs"]:
            return None
        if role_of(name) == "step" and name in self.declared.get("factors", ()):
            return None
        if column.dtype == bool or (column.dtype == float and (column.dropna() % 1 != 0).any()):
            return None
        return role_of(name)

    def _follows(self, name: str, step: str) -> bool:
        if name in self.declared.get("factors", ()):
            return False
        is_copy = self.frame[name].equals(self.frame[step])
        return is_copy or (self.rows.has_series() and is_determined(self.frame, name, [step]))

    def _all_measured(self, names: list[str]) -> bool:
        return all(2 * self.firsts[name].nunique() > len(self.firsts) for name in names)

    def _is_parameter(self, name: str) -> bool:
        if self.declared or name not in self.settings:
            return name in self.declared.get("factors", ())
        # With a grid of factors and nothing else left, a steady column can only be the output.
        return not self._all_measured([name]) and (bool(self.outputs) or self._free()[-1] != name)

    def _drop_copies(self) -> None:
        compared = [name for name in self.names if self.left_out.get(name) != "numbers rows"]
        if (copies := self.frame.duplicated(compared)).any():
            self.notes.append(f"Skipped {on_lines(self.frame.index[copies])}: a copy of an earlier row.")
            self.rows.frame, self.runs = self.frame[~copies], self.runs[~copies]

    def _no_factor(self) -> InputError:
        varied = (
            f"only the seed ({quoted(self.seed)}) varies"
            if self.seed in self.rows.ids
            else "no parameter varies"
        )
        free = self._free()
        other = f" If one of {listed(free)} is a parameter, name it with --factor." if free else ""
        return InputError(
            f"{self.path}: {varied} between runs, so there is no factor to test. "
            f"Run the model at two or more levels of a parameter.{other}"
        )

    def _note_steps(self, values: pd.DataFrame, take: str) -> None:
        step = self.rows.step
        self.notes.append(
            f"The {len(self.frame):,} rows are steps ({quoted(step)}) of {len(self.firsts):,} runs. "
            f"Each output is its {TAKES[take]} in a run; --take chooses another summary."
        )
        ends = self.frame[step].groupby(self.runs).max()
        if varies(ends):
            self.notes.append(f"Runs end at different steps, from {ends.min():g} to {ends.max():g}.")
        if take != "last" and (gappy := [name for name in values if values[name].isna().any()]):
            self.notes.append(f"The {TAKES[take]} of {listed(gappy)} leaves out steps without a value.")

    def _left_out_notes(self) -> list[str]:
        by_reason: dict[str, list[str]] = {}
        for name, reason in self.left_out.items():
            by_reason.setdefault(reason, []).append(name)
        return [f"Left out {listed(names)}: {reason}." for reason, names in by_reason.items()]
