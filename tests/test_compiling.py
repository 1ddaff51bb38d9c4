"""The kernel cache, shown with a small module that stands in for the package's own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

MODULE = """
from treetool.compiling import kernel

@kernel
def add(first, second):
    return first + second
"""
PROGRAM = """
import logging, multiprocessing
from treetool.workers import Workers
from treetool_toy import add

def compiled_here(both_ready, number):
    both_ready.wait(120)
    assert add(number, 1) == number + 1
    return len(add.stats.cache_misses)

logging.getLogger("treetool").addHandler(logging.StreamHandler())
logging.getLogger("treetool").setLevel("INFO")
print(sum(Workers(2).stream(compiled_here, multiprocessing.Barrier(2), [1, 2])))
"""
AHEAD = """
from treetool.compiling import compile_ahead
from treetool_toy import add, example

compile_ahead(add, example)
print(add(3, 4), len(add.stats.cache_misses))
"""
EXAMPLES = """
import treetool
from treetool.decoding.chart import inside_kernels, pruning_kernels, substate_kernels, warm_up

kernels = [inside_kernels.inside, pruning_kernels.likely_edges]
kernels += [substate_kernels.inside, substate_kernels.outside]
warm_up.first_pass_example()
warm_up.rescoring_example()
print([len(kernel.signatures) for kernel in kernels])
treetool.load("english").parse(["Owls", "hunt"])
print([len(kernel.signatures) for kernel in kernels])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are threads here")
def test_workers_compile_once_between_them_though_the_folder_takes_no_cache(write, tmp_path):
    write(MODULE, "package/treetool_toy.py")
    write("", "package/__pycache__")  # unlike a folder's permissions, this stops root too
    settings = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    settings["PYTHONPATH"] = f"{tmp_path / 'package'}{os.pathsep}{Path(__file__).parents[1]}"
    settings["XDG_CACHE_HOME"] = str(tmp_path / "cache")
    first, second = (
        subprocess.run(
            [sys.executable, "-c", PROGRAM], env=settings, capture_output=True, text=True
        )
        for _ in range(2)
    )
    assert (first.stdout, first.stderr.count("compiling kernels")) == ("1\n", 1)
    assert (second.stdout, second.stderr) == ("0\n", "")
    assert any((tmp_path / "cache").rglob("*.nbi"))


def test_a_kernel_is_compiled_again_when_a_module_behind_it_changes(write, tmp_path):
    kernels = MODULE.replace("\n\n", "\nfrom treetool_middle import (\n    STEP,\n)\n\n")
    write(kernels.replace("+ second", "+ STEP"), "package/treetool_toy.py")
    write("from treetool_far import STEP", "package/treetool_middle.py")
    path = f"{tmp_path / 'package'}{os.pathsep}{Path(__file__).parents[1]}"
    settings = {**os.environ, "PYTHONPATH": path, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    program = "from treetool_toy import add; print(add(1, 0), len(add.stats.cache_misses))"

    def result(step):
        write(f"STEP = {step}", "package/treetool_far.py")
        command = [sys.executable, "-B", "-c", program]
        return subprocess.run(command, env=settings, capture_output=True, text=True).stdout

    assert [result(1), result(1), result(2)] == ["2 1\n", "2 0\n", "3 1\n"]


@pytest.mark.parametrize(("example", "compiled_here"), [("add(1, 2)", 0), ("1 / 0", 1)])
def test_another_process_compiles_ahead_and_its_failure_does_no_harm(
    write, tmp_path, example, compiled_here
):
    write(f"{MODULE}\ndef example():\n    {example}\n", "package/treetool_toy.py")
    path = f"{tmp_path / 'package'}{os.pathsep}{Path(__file__).parents[1]}"
    settings = {**os.environ, "PYTHONPATH": path, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    run = subprocess.run(
        [sys.executable, "-c", AHEAD], env=settings, capture_output=True, text=True
    )
    assert (run.stdout, run.stderr) == (f"7 {compiled_here}\n", "")


def test_the_examples_compile_the_kernels_for_the_types_of_a_real_grammar():
    run = subprocess.run([sys.executable, "-c", EXAMPLES], capture_output=True, text=True)
    assert run.stdout == "[1, 1, 1, 1]\n" * 2, run.stderr
