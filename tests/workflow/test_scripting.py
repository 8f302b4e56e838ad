"""`seedsweep.run`."""

import linecache
import runpy
import subprocess
import sys

import numpy as np
import pytest

import seedsweep
from seedsweep.adapters.extraction import reference_to
from tests.workspace import STUDY

SCRIPT = """
    import numpy as np
    import seedsweep
    from sibling import double

    print("the script starts")
    RATE = 3

    def simulate(params, seed):
        return {"y": double(RATE * params["x"])}

    for RATE in (3, 3, 5):
        study = {"model": simulate, "factors": {"x": {"levels": np.arange(2)}}, "design": "grid"}
        print("sum", seedsweep.run(study, "elsewhere", 1, name="mine").runs["y"].sum())
"""


@pytest.mark.thorough
def test_a_script_runs_its_own_function_and_is_not_itself_run_again(workspace):
    workspace.write("sibling.py", "def double(x): return 2 * x")
    script = workspace.write("script.py", SCRIPT)
    said = subprocess.check_output([sys.executable, script], cwd=workspace.root, text=True).splitlines()
    assert [line for line in said if line.startswith(("sum", "the script", "Nothing"))] == [
        *("the script starts", "sum 6.0"),
        *("Nothing to be done.", "sum 6.0", "sum 10.0"),
    ]


@pytest.mark.thorough
def test_a_study_by_name_and_bad_input(workspace):
    assert len(seedsweep.run("toy", project=workspace.root, cores=1).runs) == 12
    before = (workspace.root / "config/studies/toy.yaml").read_text()
    for study, name, said in [(STUDY, "toy", "another `name`"), (STUDY | {"desgin": 1}, "new", "'design'")]:
        with pytest.raises(seedsweep.InputError, match=said):
            seedsweep.run(study, workspace.root, name=name)
    assert (workspace.root / "config/studies/toy.yaml").read_text() == before


def cell(source):
    """The `simulate` of a notebook's cell, whose source lives only in Python's line cache."""
    name, namespace = f"<cell {hash(source)}>", {"__name__": "__main__"}
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    exec(compile(source, name, "exec"), namespace)
    return namespace["simulate"]


@pytest.mark.parametrize(
    "source",
    [
        "import numpy as np\nW = np.array([[1.5, np.inf]])\ndef simulate(p, s): return W[0, 0] * np.e + s",
        "import xml.sax.saxutils\nfrom math import e as E\ndef simulate(p, s): return xml.sax.saxutils.escape('<'), E",
        "def odd(n): return n and even(n - 1)\ndef even(n): return not n or odd(n - 1)\nsimulate = lambda: 0\n"
        "def simulate(p, s): return [even(n) for n in range(s)]",
        "def make(k):\n    def simulate(p, s):\n        return k['a'] * s\n    return simulate\n"
        "simulate = make({'a': (1, 2)})",
        "def simulate(p, s): return simulate.k\nsimulate.k = 4",
        "k = 1\ndef simulate(p, s, k=k): return k\nk = 2",
        "from functools import cache\n@cache\ndef slow(n): return n + 1\ndef simulate(p, s): return slow(s)",
    ],
)
def test_a_notebooks_function_is_copied_with_all_that_it_uses(workspace, source):
    function = cell(source)
    module = workspace.write("copied.py", reference_to(function, "copied", workspace.root).source)
    np.testing.assert_equal(runpy.run_path(str(module))["simulate"]({}, 3), function({}, 3))


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("simulate = lambda p, s: 1", "with def"),
        (
            "import numpy\nrng = numpy.random.default_rng()\ndef simulate(p, s): return rng.random()",
            "'rng', a Gen",
        ),
        ("def simulate(p, s): return later", "'later', which is not defined"),
    ],
)
def test_what_cannot_be_copied_is_named_with_the_mend(workspace, source, said):
    with pytest.raises(seedsweep.InputError, match=said):
        reference_to(cell(source), "copied", workspace.root)


def test_a_constant_that_the_script_has_set_on_a_module_is_not_lost_silently(workspace, monkeypatch):
    workspace.write("conf.py", "RATE = 1")
    monkeypatch.syspath_prepend(workspace.root)
    function = cell("import conf\nconf.RATE = 5\ndef simulate(p, s): return conf.RATE")
    with pytest.raises(seedsweep.InputError, match=r"conf\.RATE is 5 here, but jobs would find 1"):
        reference_to(function, "copied", workspace.root)
