"""The released names, parameters, flags and options are still there."""

import inspect
import json
import re
from inspect import Parameter
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
import kkt
import linsolve
from tests.released import describe
from tests.released.samples import SETTINGS

HERE = Path(__file__).parent
NAMES = (HERE / "names.txt").read_text().splitlines()
FLAGS = (HERE / "flags.txt").read_text().splitlines()
OPTIONS = json.loads((HERE / "options.json").read_text())
POSITIONAL = Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD
VARIADIC = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD


def parse(parameters):
    return inspect.signature(eval(f"lambda {parameters}: None"))


def breaks(released, current):
    """Each way in which a call that fitted the released signature could now go wrong."""
    old, new = released.parameters, current.parameters
    positions = [name for name, each in new.items() if each.kind in POSITIONAL]
    for place, (name, was) in enumerate(old.items()):
        if was.kind in VARIADIC:
            # `**choices` may become named parameters, so test_the_choices_of_kkt calls with each.
            if name != "choices" and was.kind not in {each.kind for each in new.values()}:
                yield f"{was} is gone"
        elif name not in new or new[name].kind not in (was.kind, Parameter.POSITIONAL_OR_KEYWORD):
            yield f"{name} is gone, or is passed in another way"
        elif was.kind in POSITIONAL and positions.index(name) != place:
            yield f"{name} has moved"
    for name, now in new.items():
        was_required = name in old and old[name].default is Parameter.empty
        if now.default is Parameter.empty and now.kind not in VARIADIC and not was_required:
            yield f"{name} is now required"


@pytest.mark.parametrize(
    ("current", "compatible"),
    [
        ("a, b=0, *, c=0, **rest", True),
        ("a=0, b=0, c=0, d=0, *, e=0, **others", True),
        ("a, b=0, **rest", False),
        ("a, b=0, *, c=0", False),
        ("a, x=0, *, c=0, **rest", False),
        ("a, d=0, b=0, *, c=0, **rest", False),
        ("a, *, b=0, c=0, **rest", False),
        ("a, /, b=0, *, c=0, **rest", False),
        ("a, b, *, c=0, **rest", False),
        ("a, b=0, *, c=0, d, **rest", False),
    ],
)
def test_only_additions_are_compatible(current, compatible):
    assert (not list(breaks(parse("a, b=0, *, c=0, **rest"), parse(current)))) == compatible


def faults(line):
    name, parameters, same = re.fullmatch(r"([\w.:]+)(?:\((.*)\)| is (.*))?", line).groups()
    owner, _, member = name.rpartition(".")
    try:
        if ":" in owner and parameters is None:  # a field, which the class itself may not have
            cls = describe.find(owner)
            return [] if hasattr(cls, member) or member in describe.members(cls) else ["it is gone"]
        thing = describe.find(name)
    except (AttributeError, ImportError) as error:
        return [str(error)]
    if same:
        return [] if thing is describe.find(same) else [f"it is no longer {same}"]
    if parameters is None:
        return []
    current = describe.signature(thing)
    return ["it is not callable"] if current is None else list(breaks(parse(parameters), current))


@pytest.mark.parametrize("module", dict.fromkeys(line.partition(":")[0] for line in NAMES))
def test_names(module):
    lines = [line for line in NAMES if line.startswith(f"{module}:")]
    found = [f"{line}: {fault}" for line in lines for fault in faults(line)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("command", dict.fromkeys(line.partition(":")[0] for line in FLAGS))
def test_flags(command):
    released = {line for line in FLAGS if line.startswith(f"{command}:")}
    current = set(describe.usage(command))
    gone = released - current - {f"{line} (required)" for line in current}
    assert not gone, f"released, but now missing: {sorted(gone)}"
    required = {line for line in current - released if line.endswith("(required)")}
    assert not required, f"newly required: {sorted(required)}"


@pytest.mark.parametrize("key", OPTIONS)
def test_toml_keys_and_their_values(key, tmp_path):
    name = key.partition(".")[2]
    for value in [SETTINGS[name], *OPTIONS[key]]:
        (tmp_path / "one.toml").write_text(f"{key} = {json.dumps(value)}")
        assert getattr(ipm.Options.load(tmp_path / "one.toml"), name) == value
        assert getattr(ipm.Options(**{name: value}), name) == value


@pytest.mark.parametrize("function", ["choose", "choose_for"])
def test_the_choices_of_kkt(function, tmp_path):
    clock_reads = []
    choices = {
        "formulation": "augmented",
        "backend": "supernodal",
        "ordering": "natural",
        "threads": 3,
        "dump": str(tmp_path),
        "check_time": lambda: clock_reads.append(True),
    }
    # Both are the system [[-2, 1], [1, 3]].
    if function == "choose":
        system = kkt.choose(sp.csc_array([[1.0]]), np.array([False]), **choices)
        nothing = np.empty(0)
        data = kkt.Diagonals(np.empty(0, np.int32), nothing, nothing, np.r_[2.0], np.r_[3.0])
    else:
        pattern, data = linsolve.Pattern.of([[-2, 1], [1, 3]], linsolve.Kind.QUASIDEFINITE)
        given = kkt.Given(pattern, np.array([-1, 1], np.int8))
        system = kkt.choose_for("augmented", given, **choices)
    system.factor(data)
    assert system.solve(np.array([0.0, 7.0]), np.full(2, 1e10)) == pytest.approx([1, 2])
    chosen = system.choice.formulation, system.choice.backend, system.choice.ordering
    assert (*chosen, system.backend.threads) == ("augmented", "supernodal", "natural", 3)
    assert clock_reads and (tmp_path / "kkt-000.mtx").exists()
    system.close()


def test_rows_and_bounds_that_a_problem_passes_on():
    """The signatures show these only as `*arguments` and `**keywords`."""
    linear = {"A": [[7.0]], "row_lower": 1, "row_upper": 2, "lower": -3, "upper": 4}
    functions = np.negative, np.diag, [0.0]
    for problem in (
        ipm.QP([[1]], [1], *linear.values()),
        ipm.QP([[1]], [1], **linear),
        ipm.VariationalInequality(*functions, *linear.values()),
        ipm.VariationalInequality(*functions, **linear),
        ipm.ConvexProgram(np.sum, *functions, **linear),
    ):
        assert [getattr(problem, name).sum() for name in linear] == [7, 1, 2, -3, 4]
