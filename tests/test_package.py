"""The package as a whole: what importing it loads, and the example."""

import subprocess
import sys

import pycimcc
from pycimcc import example

EXTRAS = {
    "causallearn",
    "distributed",
    "joblib",
    "matplotlib",
    "pgmpy",
    "rpy2",
    "tigramite",
    "tqdm",
}


def test_the_tests_run_without_loading_an_extra():
    program = (
        "import sys, pycimcc; pycimcc.r.compare; "
        "pycimcc.mcc_tests(data={'a': range(60), 'b': [0, 1, 2] * 20}); print(*sys.modules)"
    )
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert not EXTRAS & set(run.stdout.split())


def test_every_export_is_documented():
    assert all(getattr(pycimcc, name).__doc__ for name in pycimcc.__all__)


def test_the_example_prints_a_summary(capsys):
    example.main()
    printed = capsys.readouterr().out
    assert "selfLR and vote are independent given PID and age" in printed
    assert float(printed.partition("P-value:")[2].split()[0]) < 0.01
