"""Build one commit for asv: python build_wheel.py CHECKOUT WHEEL_FOLDER STORE

asv cleans the checkout for each commit, and most commits change no compiled source. So the
compilers' outputs are cached in STORE under a digest of their inputs.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

SOURCES = {".pyx", ".pxd", ".pxi", ".h"}
PRODUCTS = {".c", ".cpp", ".so", ".pyd"}
LONG_AGO = 10**9  # seconds since 1970; a wheel takes no date before 1980


def files(folder: Path, suffixes: set[str]) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.suffix in suffixes)


def digest(checkout: Path, sources: list[Path]) -> str:
    project = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))
    inputs = (
        project["tool"]["setuptools"].get("ext-modules"),
        [version(package) for package in ("Cython", "numpy", "scipy", "setuptools")],
        [os.environ.get(name) for name in ("CC", "CXX", "CFLAGS", "CXXFLAGS", "CPPFLAGS")],
        [(path.as_posix(), (checkout / path).read_bytes()) for path in sources],
    )
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]


def main(checkout: Path, wheels: Path, store: Path) -> None:
    sources = files(checkout, SOURCES | PRODUCTS)  # in a clean checkout, a C file is a source
    kept = store / digest(checkout, sources)
    if kept.exists():
        shutil.copytree(kept, checkout, dirs_exist_ok=True)
        for path in sources:  # Cython and setuptools go by dates
            os.utime(checkout / path, (LONG_AGO, LONG_AGO))
    # Unlike CFLAGS, this adds to Python's flags, so the code is optimised as a user's is.
    flags = {"CPPFLAGS": os.environ.get("CPPFLAGS", "") + " -g0"}
    pip = sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation"
    subprocess.run([*pip, "--wheel-dir", wheels, checkout], env=os.environ | flags, check=True)
    if not kept.exists():
        draft = store / "draft"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
        for path in set(files(checkout, PRODUCTS)) - set(sources):
            (draft / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(checkout / path, draft / path)
        draft.rename(kept)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
