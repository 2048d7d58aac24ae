"""Exported files are read by another solver, and give the optimum in the user's units."""

import highspy
import pytest

from seqbound.models._catalog import formulations
from seqbound.models._solving.export import export
from seqbound.problems import PROBLEMS, Tardiness
from seqbound.problems._core import core
from support import brute_force, random_instance

LINEAR = [
    each for name in PROBLEMS for each in formulations(name) if not (each.is_relaxation or each.is_quadratic)
]


def optimum_in(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value if is_optimal else None


@pytest.mark.parametrize("file_format", ["lp", "mps"])
@pytest.mark.parametrize("formulation", LINEAR, ids=lambda each: f"{each.problem}/{each.name}")
def test_a_file_has_the_instances_optimum(formulation, file_format, tmp_path):
    path = tmp_path / f"model.{file_format}"
    for seed in range(6):
        instance = random_instance(formulation.problem, seed, 3)
        export(instance, path, formulation.name, file_format)
        optimum = brute_force(instance)
        assert optimum_in(path) == (
            None if optimum is None else pytest.approx(core(instance).plain_cost(optimum), abs=1e-4)
        )


@pytest.mark.parametrize("file_format", ["lp", "mps"])
def test_names_are_readable_and_distinct_whatever_the_ids(file_format, tmp_path):
    instance = Tardiness(
        [1, 2, 3, 4, 5], [0] * 5, ids=["Navy blue", "Navy+blue", "0", "青", "<= " + "e" * 80]
    )
    path = tmp_path / f"model.{file_format}"
    export(instance, path, None, file_format)
    assert "x(Navy_blue,1)" in path.read_text(encoding="ascii")
    assert optimum_in(path) == pytest.approx(35)


@pytest.mark.parametrize("file_format", ["lp", "mps"])
def test_the_quadratic_model_is_written_with_its_products(file_format, tmp_path):
    scip = pytest.importorskip("pyscipopt").Model()
    instance, path = PROBLEMS["flow-shop"]([[2, 7], [2, 6], [2, 4]]), tmp_path / f"model.{file_format}"
    export(instance, path, "miqp", file_format)
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(29)
