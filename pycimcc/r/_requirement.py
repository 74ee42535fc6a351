"""Which rpy2 fits the installed R."""

from __future__ import annotations

import os
import re
import shutil
import subprocess

# From 3.6.7, rpy2 calls C functions that R has from this version, and fails at import without.
R_FOR_CURRENT_RPY2 = (4, 5)


def r_version() -> tuple[int, int]:
    """The major and minor version of the R that rpy2 would start."""
    home = os.environ.get("R_HOME")
    program = shutil.which("R", path=os.path.join(home, "bin") if home else None)
    if program is None:
        where = f"R_HOME ({home}) holds no bin/R" if home else "R is not on the PATH"
        raise ImportError(
            f"pycimcc.r needs R, but {where}. Install R (on Debian or Ubuntu: apt-get install "
            "r-base-dev), or set R_HOME to the folder that `R RHOME` prints."
        )
    run = subprocess.run([program, "--version"], capture_output=True, text=True, check=False)
    output = run.stdout + run.stderr
    found = re.search(r"R version (\d+)\.(\d+)", output)
    if found:
        return int(found[1]), int(found[2])
    if "R Under development" in output:
        return R_FOR_CURRENT_RPY2
    raise ImportError(f"pycimcc.r cannot run {program}. Reinstall R. It printed: {output.strip()}")


def rpy2_requirement(version: tuple[int, int]) -> str:
    """A pip requirement for the rpy2 releases that load this version of R."""
    return "rpy2>=3.6" if version >= R_FOR_CURRENT_RPY2 else "rpy2>=3.5.17,<3.6"
