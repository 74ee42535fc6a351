"""When R starts, and what is said when it cannot."""

import subprocess
import sys

import pytest

from pycimcc.r._requirement import r_version, rpy2_requirement
from pycimcc.r._session import start_r


def test_importing_starts_no_r():
    code = "import sys, pycimcc, pycimcc.r, pycimcc.r._host; sys.exit('rpy2' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_requirement_follows_the_version_of_r():
    assert rpy2_requirement((4, 4)).endswith("<3.6")
    assert rpy2_requirement((4, 5)) == rpy2_requirement((5, 0)) == "rpy2>=3.6"


def test_the_version_is_that_of_the_embedded_r(r):
    assert r_version() == tuple(r("unlist(getRversion())"))[:2]


def test_a_missing_r_gives_the_remedy(monkeypatch, tmp_path):
    monkeypatch.setenv("R_HOME", str(tmp_path))
    with pytest.raises(ImportError, match=r"holds no bin/R\. Install R"):
        start_r.__wrapped__()
    monkeypatch.delenv("R_HOME")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ImportError, match=r"not on the PATH\. Install R"):
        start_r.__wrapped__()


@pytest.mark.usefixtures("r")
@pytest.mark.parametrize(
    ("failure", "cause"),
    [
        ("ModuleNotFoundError(name='rpy2')", "rpy2 is not installed"),
        ("Exception('undefined symbol: R_getVar')", "could not load it.*R_getVar"),
    ],
)
def test_a_missing_or_mismatched_rpy2_gives_the_remedy(monkeypatch, tmp_path, failure, cause):
    (tmp_path / "rpy2.py").write_text(f"raise {failure}")
    monkeypatch.syspath_prepend(tmp_path)
    for name in [name for name in sys.modules if name.partition(".")[0] == "rpy2"]:
        monkeypatch.delitem(sys.modules, name)
    with pytest.raises(ImportError, match=f"{cause}.*pip install.*{rpy2_requirement(r_version())}"):
        start_r.__wrapped__()
