"""``python -m pycimcc.r`` prints the rpy2 requirement that fits the installed R."""

from pycimcc.r._requirement import r_version, rpy2_requirement

if __name__ == "__main__":
    try:
        print(rpy2_requirement(r_version()))
    except ImportError as error:
        raise SystemExit(str(error)) from None
