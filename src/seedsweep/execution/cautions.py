"""What a user should be told of how the model's results were read."""

from collections.abc import Iterator, Mapping

from ..clock_names import names_a_list_of_times
from ..study.outputs import Output
from .checked_study import CheckedStudy
from .kinds import KINDS, MOST_LABELLED_OUTPUTS, Shape
from .recording import is_kept
from .returned import MOST_LABELS
from .series_steps import Trait
from .shapes import output_columns


def cautions(checked: CheckedStudy, shape: Shape) -> list[str]:
    """Those that the shape of a single run can show."""
    study, outputs = checked.study, output_columns(checked, shape)
    found = (
        []
        if study.series_steps
        else [*_of_rows_once_counted(outputs, shape), *_of_guessed_steps(outputs, shape)]
    )
    for name, output in outputs.items():
        if shape.has(output.of, Trait.NEGATIVE) and (output.at == -1 or {*_counts_from_end(output)} - {-1}):
            found.append(
                f"'{name}' counts back from the last step of '{output.of}', which also has steps below 0. "
                'To choose those, use a condition such as where: "step >= -10".'
            )
    in_use = {output.of for output in outputs.values() if output.needs_steps}
    for name in shape.series:
        if shape.has(name, Trait.UNTIMED) and (name in in_use or is_kept(name, study.keep_series)):
            found.append(
                f"The rows of '{name}' count as its steps, since '{study.series_steps}' has another length "
                "or holds something other than times."
            )
        if shape.has(name, Trait.UNLABELLED):
            found.append(f"'{name}' has more than {MOST_LABELS:,} labels, so its rows count as steps.")
    if not study.outputs:
        found += [f"Left out of the results: {reason}" for reason in shape.unusable.values()]
    return found


def cautions_of_all_runs(checked: CheckedStudy, shape: Shape, misfits: Mapping[str, int]) -> list[str]:
    """`misfits` counts, by name, the good runs in which a result is of another kind than in the rest."""
    study, found = checked.study, cautions(checked, shape)
    for name, output in study.outputs.items():
        source = shape.source_of(output.of)
        if source and source.kind == "labelled" and source.part is not None:
            labels = shape.labelled[source.name]
            if source.part not in labels and len(labels) <= MOST_LABELLED_OUTPUTS:
                found.append(f"No run has the label '{source.part}' that '{name}' names. Check its spelling.")
    for name, labels in shape.labelled.items():
        if len(labels) > MOST_LABELLED_OUTPUTS and not study.outputs:
            found.append(
                f"'{name}' has more than {MOST_LABELLED_OUTPUTS} labels, so it gives no outputs by default. "
                "List those that you want under `outputs`."
            )
    for name, runs in misfits.items():
        kind = shape.kinds[name]
        if is_kept(name, {"series": study.keep_series, "tables": study.keep_tables}.get(kind)):
            found.append(f"'{name}' is not {KINDS[kind]} in {runs:,} of the runs, so its file lacks those.")
    return found


def _counts_from_end(output: Output) -> list[float]:
    return [step for step in output.bounds if not isinstance(step, str) and step < 0]


def _of_guessed_steps(outputs: dict[str, Output], shape: Shape) -> Iterator[str]:
    for name in dict.fromkeys(output.of for output in outputs.values()):
        if shape.has(name, Trait.ODD_INDEX):
            yield (
                f"'{name}' is read as a series over time, though its index is not named like one. If it holds "
                "groups, return it with `.to_dict()`. If it is a series, add `series_steps: own` to the study."
            )
    clocks = [name for name in shape.series if names_a_list_of_times(name) and name != "step"]
    counting = [
        f"'{name}'"
        for name, output in outputs.items()
        if output.of in shape.series and not shape.has(output.of, Trait.OWN_STEPS) and _names_a_step(output)
    ]
    if clocks and counting:
        yield (
            f"For {', '.join(counting)}, steps are the rows 0, 1, 2 and so on, not the values of '{clocks[0]}'. "
            f"Add `series_steps: {clocks[0]}` to the study to use those, or `series_steps: rows` if you mean rows."
        )


def _names_a_step(output: Output) -> bool:
    """Whether its value depends on which steps the rows stand for."""
    from_start = [step for step in output.bounds if step != 0 and step not in _counts_from_end(output)]
    return bool(from_start) or output.take in ("time_mean", "first_step") or "step" in (output.where or "")


def _of_rows_once_counted(outputs: dict[str, Output], shape: Shape) -> Iterator[str]:
    if changed := [f"'{name}'" for name, output in outputs.items() if _differs_by_rows(output, shape)]:
        yield (
            f"For {', '.join(changed)}, steps are the model's own and not the rows 0, 1, 2 and so on that "
            "seedsweep 1.0 counted. Add `series_steps: own` to the study if you mean that, or "
            "`series_steps: rows` for the earlier numbers."
        )


def _differs_by_rows(output: Output, shape: Shape) -> bool:
    """Whether seedsweep 1.0 took this output, and may have given it other values."""
    was_known = output.take in ("last", "mean", "min", "max", "sum") and not output.where
    if not was_known or output.at is not None or not all(isinstance(step, int) for step in output.bounds):
        return False
    if shape.has(output.of, Trait.UNORDERED):
        return output.take == "last" or bool(output.window)
    if not (output.window and shape.has(output.of, Trait.OWN_STEPS)) or shape.has(output.of, Trait.DATED):
        return False
    first, last = map(int, output.window)
    starts_at_first_row = first == 0 and not shape.has(output.of, Trait.NEGATIVE)
    return last >= 0 or not (first < 0 or starts_at_first_row)
