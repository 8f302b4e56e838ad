import csv
import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal

from seedsweep.errors import InputError
from seedsweep.readers.runs import read_runs

HEIGHT = "mean [height] of turtles"
PREAMBLE = (
    '"BehaviorSpace results (NetLogo 6.4.0)"\n"hill.nlogo"\n"sweep"\n"01/02/2024 10:00:00:000 +0000"\n'
    '"min-pxcor","max-pxcor","min-pycor","max-pycor"\n"0","9","0","9"\n'
)


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, **options):
        path = tmp_path / "runs.csv"
        path.write_text(content if isinstance(content, str) else content.to_csv(index=False))
        return read_runs(path, **options)

    return save_and_read


def steps_table(steps=6):
    """Three levels of q, four replicates of each, and a row for every step."""
    random = np.random.default_rng(1)
    rows = [
        {"run": 4 * level + replicate, "replicate": replicate, "q": q, "step": step, "y": random.normal(q)}
        for level, q in enumerate([0.1, 0.2, 0.5])
        for replicate in range(4)
        for step in range(steps)
    ]
    return pd.DataFrame(rows)


STEPS = steps_table()
FINAL = STEPS[STEPS["step"] == 5].drop(columns="step").reset_index(drop=True)


def assert_runs(found, expected, output="y"):
    assert (found.factors, found.outputs) == (["q"], [output])
    assert sorted(found.runs.to_numpy().tolist()) == sorted(expected[["q", "y"]].to_numpy().tolist())


def netlogo_table(rows):
    table = rows.assign(flat="true")[["run", "flat", "q", "step", "y"]]
    table.columns = ["[run number]", "flat", "q", "[step]", HEIGHT]
    return table.to_csv(index=False, quoting=csv.QUOTE_ALL)


def saved_again(text):
    return "".join('"' + line.replace('"', '""') + '"\n' for line in text.splitlines())


@pytest.mark.parametrize(
    "rows", [STEPS[STEPS["step"] == 5], STEPS.sort_values("step")], ids=["final", "steps"]
)
@pytest.mark.parametrize(
    "form",
    [
        lambda table: table,
        lambda table: PREAMBLE + table,
        lambda table: PREAMBLE + table.replace("[run number]", "[Run Number]"),
        lambda table: PREAMBLE.replace('6.4.0)"', '7.0.0)","Table version 2.0"') + table,
        lambda table: saved_again(PREAMBLE + table),
        lambda table: saved_again(PREAMBLE + table).replace("\n", ";;\n"),
    ],
)
def test_behaviorspace_tables(read, rows, form):
    found = read(form(netlogo_table(rows)))
    assert_runs(found, FINAL, HEIGHT)
    assert "Left out 'flat': constant." in found.notes


def test_behaviorspace_spreadsheet_with_runs_of_different_length(read):
    text = PREAMBLE + (
        '"[run number]","1","1","2","2"\n"q","0",,"1",\n"[reporter]","[step]","y","[step]","y"\n'
        '"[final]","2","7","1","4"\n"[total steps]","2","2","1","1"\n\n'
        '"[all run data]","[step]","y","[step]","y"\n,"0","1","0","2"\n,"1","4","1","4"\n,"2","7",,\n'
    )
    assert read(text).runs.to_dict("list") == {"q": [0, 1], "y": [7, 4]}
    assert read(text, take="mean").runs["y"].tolist() == [4, 3]
    assert "Runs end at different steps, from 1 to 2." in read(text).notes


def test_older_spreadsheet_of_final_values(read):
    text = '"[run number]","1","2"\n"q","0","1"\n"[steps]","9","8"\n\n'
    text += '"[initial & final values]","y","y"\n,"7","4"\n'
    found = read(PREAMBLE + text, outputs=["y", "[step]"])
    assert found.runs.to_dict("list") == {"q": [0, 1], "y": [7, 4], "[step]": [9, 8]}


@pytest.mark.parametrize("factors", [(), ["q"]])
@pytest.mark.parametrize(
    "table",
    [
        STEPS,
        STEPS.sample(frac=1, random_state=0),
        STEPS.drop(columns="run"),
        STEPS.drop(columns="run").sort_values("step"),
        STEPS.drop(columns="run").rename(columns={"replicate": "run", "step": "year"}),
        STEPS.drop(columns="run").rename(columns={"replicate": "seed"}),
        STEPS.drop(columns=["run", "replicate"]),
        STEPS.drop(columns=["run", "replicate"]).rename(columns={"step": "t"}),
        STEPS.rename(columns={"run": "RunId", "replicate": "iteration", "step": "Step"}),
        STEPS.merge(pd.DataFrame({"AgentID": [1, 2], "wealth": [3, 4]}), how="cross"),
        pd.concat([STEPS, STEPS.tail(1)]),
        STEPS.reset_index(),
        FINAL,
        FINAL.drop(columns="run"),
        FINAL[["y", "q"]],
        FINAL.drop(columns="run").assign(step=[9, 4, 17, 9, 30, 2, 9, 11, 5, 23, 9, 8]),
        FINAL.rename(columns={"run": "Nr."}),
    ],
)
def test_each_run_is_one_observation(read, table, factors):
    assert_runs(read(table, factors=factors), FINAL)


@pytest.mark.parametrize("take", ["mean", "min", "max", "sum"])
def test_take(read, take):
    expected = [getattr(np, take)(run) for run in STEPS["y"].to_numpy().reshape(12, 6)]
    assert read(STEPS, take=take).runs["y"].tolist() == pytest.approx(expected)


def test_missing_last_value_is_not_replaced_by_an_earlier_one(read):
    found = read(STEPS.assign(y=STEPS["y"].mask(STEPS.index == 5)))
    assert found.runs["y"].isna().tolist() == [True] + [False] * 11


@pytest.mark.parametrize("factors", [(), ["q"]])
@pytest.mark.parametrize(
    "table",
    [
        STEPS.rename(columns={"step": "k"}),
        STEPS.rename(columns={"step": "k"}).drop(columns="run"),
        STEPS.rename(columns={"step": "k"}).drop(columns=["run", "replicate"]),
        STEPS.rename(columns={"step": "iteration"}),
        STEPS.drop(columns="step"),
        STEPS.assign(step=STEPS["step"] // 3),
        STEPS.drop(columns=["run", "replicate"]).sort_values("step"),
    ],
)
def test_steps_never_pass_as_runs(read, table, factors):
    with pytest.raises(InputError, match=r"--step|--run"):
        read(table, factors=factors)


def test_a_seed_for_every_step_does_not_turn_steps_into_runs(read):
    with pytest.raises(InputError, match="would make each row a run"):
        read(STEPS.assign(seed=STEPS.index * 7))


def test_run_and_step_can_be_named(read):
    table = STEPS.drop(columns="replicate").rename(columns={"run": "Lauf", "step": "k"})
    assert_runs(read(table, run="lauf", step="k"), FINAL)


def test_unnamed_second_factor_still_tells_runs_apart(read):
    both = pd.concat([STEPS.assign(rule="a"), STEPS.assign(rule="b", y=STEPS["y"] + 1)])
    assert read(both).factors == ["q", "rule"]
    assert len(read(both, factors=["q"]).runs) == 24


def test_seeds_are_returned_and_are_no_output(read):
    found = read(STEPS.assign(random_seed=STEPS["replicate"] + 100))
    assert found.outputs == ["y"]
    assert found.seeds.tolist() == [100, 101, 102, 103] * 3
    assert read(STEPS).seeds is None


def test_only_the_seed_varies(read):
    table = FINAL.assign(seed=FINAL["run"] * 7, q=1, z=FINAL["y"] ** 2)
    netlogo = netlogo_table(FINAL.assign(q=FINAL["run"], step=9)).replace('"q"', '"random-seed"')
    for content in (table, netlogo):
        with pytest.raises(InputError, match="only the seed"):
            read(content)


def test_continuous_factor_must_be_named(read):
    table = FINAL.assign(q=np.random.default_rng(2).random(12))
    with pytest.raises(InputError, match=r"--factor. Candidates: 'q', 'y'"):
        read(table)
    assert_runs(read(table, factors=[" Q "]), table)


def test_output_with_two_values(read):
    died = [True] * 9 + [False] * 3
    assert read(FINAL.assign(died=died)).outputs == ["y", "died"]
    with pytest.raises(InputError, match="--factor"):
        read(FINAL.assign(died=died)[["q", "died", "y"]])


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (FINAL.rename(columns={"q": "rate"}), {"factors": ["rates"]}, "Did you mean 'rate'"),
        (FINAL, {"factors": ["run"]}, "only numbers runs"),
        (FINAL, {"factors": ["q"], "outputs": ["q"]}, "both --factor and --output"),
        (FINAL.assign(c=1), {"factors": ["c"]}, "same in every run"),
        (FINAL.assign(label="x"), {"outputs": ["label"]}, "line 2 has 'x'"),
        (FINAL.assign(q=FINAL["q"].mask(FINAL.index == 1)), {"factors": ["q"]}, "line 3: the factor 'q'"),
        (FINAL.drop(columns="y"), {"factors": ["q"]}, "--output"),
        (STEPS.assign(z=1.5), {"factors": ["y"]}, "changes within a run"),
        (
            FINAL.assign(q=FINAL["q"].mask(FINAL.index == 1), b=FINAL["run"] % 2)[["q", "b", "y"]].head(10),
            {},
            "'q' has no value on line 3",
        ),
        (STEPS[["q", "step", "y"]].assign(AgentID=STEPS["replicate"]), {"factors": ["q"]}, "each agent"),
        (STEPS, {"take": "median"}, "--take"),
    ],
)
def test_refusals(read, table, options, message):
    with pytest.raises(InputError, match=message):
        read(table, **options)


def test_a_study_s_own_runs(tmp_path):
    own = FINAL.assign(seed=FINAL["replicate"], status="ok", error=None, time=np.arange(12.0))
    own.loc[3, ["status", "error", "y"]] = ["failed", "boom", np.nan]
    about = json.dumps({"factors": ["q"], "outputs": ["y", "time"]})
    pq.write_table(pa.table(own).replace_schema_metadata({"seedsweep": about}), tmp_path / "runs.parquet")
    found = read_runs(tmp_path / "runs.parquet")
    assert_frame_equal(found.runs, own[["q", "y", "time"]])
    assert found.seeds.tolist() == own["seed"].tolist()


@pytest.mark.filterwarnings("ignore")
def test_real_mesa_batch_run(read):
    mesa = pytest.importorskip("mesa")
    from mesa.examples.basic.boltzmann_wealth_model.model import BoltzmannWealth

    parameters = {"n": [5, 9], "width": 3, "height": 3, "seed": [1, 2, 3]}
    rows = pd.DataFrame(
        mesa.batch_run(
            BoltzmannWealth, parameters, max_steps=4, data_collection_period=1, display_progress=False
        )
    )
    found = read(rows)
    last = rows[rows["Step"] == rows["Step"].max()].drop_duplicates("RunId")
    assert_frame_equal(found.runs, last[["n", "Gini"]].reset_index(drop=True))
