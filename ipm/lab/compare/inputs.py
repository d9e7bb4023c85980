"""Turn files and folders into named inputs, each identified by a digest of its content."""

from __future__ import annotations

import hashlib
import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ipm.errors import InputError
from ipm.formats.decoding import decode
from ipm.formats.detection import COMPRESSED_EXTENSION, EXTENSIONS, SDPA, detect, named_format
from ipm.formats.loading import load
from ipm.formats.messages import FileError
from ipm.lab.compare.records import REPLAY, SOLVE
from ipm.problems import SDP

MATRIX = ".mtx"
RHS = "-rhs"


class Input(NamedTuple):
    name: str
    kind: str
    paths: tuple[Path, ...]  # a matrix's right-hand side follows it
    digest: str
    problem: object = None  # in place of the paths, for a problem in memory

    @property
    def place(self) -> str:
        return str(self.paths[0]) if self.paths else self.name

    @property
    def semidefinite(self) -> bool:
        if not self.paths:
            return isinstance(self.problem, SDP)
        path = str(self.paths[0])
        try:
            return (
                self.kind == SOLVE
                and (named_format(path) or detect(path, decode(load(path), []))) == SDPA
            )
        except FileError:  # the runs will report the error
            return False


def find_inputs(given: Iterable[str | os.PathLike[str]]) -> list[Input]:
    """A folder stands for the problems or matrices directly in it."""
    found = [file for path in given for file in _files(Path(path))]
    groups = {path.resolve(): (path, *_right_hand_side(path)) for path in found}
    for _, *companions in list(groups.values()):
        for companion in companions:
            groups.pop(companion.resolve(), None)
    uses = Counter(_split(paths[0])[0] for paths in groups.values())
    inputs = []
    for paths in groups.values():
        stem, extension = _split(paths[0])
        name = stem if stem and uses[stem] == 1 else str(paths[0])
        inputs.append(Input(name, REPLAY if extension == MATRIX else SOLVE, paths, _digest(paths)))
    return of_one_kind(inputs)


def of_one_kind(inputs: list[Input]) -> list[Input]:
    examples = {each.kind: each.place for each in inputs}
    if len(examples) > 1:
        raise InputError(
            f"{examples[SOLVE]} is a problem and {examples[REPLAY]} a matrix; "
            "compare the two kinds separately"
        )
    return inputs


def _files(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
    files = [each for each in sorted(path.iterdir()) if _split(each)[1] and each.is_file()]
    if not files:
        raise InputError(f"{path}: the folder holds no {', '.join(EXTENSIONS)} or {MATRIX} file")
    return files


def _split(path: Path) -> tuple[str, str]:
    """The name without its extensions, and that of the format if it is a known one."""
    name = COMPRESSED_EXTENSION.sub("", path.name.lower())
    for extension in (*EXTENSIONS, MATRIX):
        if name.endswith(extension):
            return path.name[: len(name) - len(extension) - len(path.name.lower())], extension
    return path.name, ""


def _right_hand_side(path: Path) -> list[Path]:
    stem, extension = _split(path)
    companion = path.with_name(stem + RHS + path.name.removeprefix(stem))
    return [companion] if extension == MATRIX and companion.is_file() else []


def _digest(paths: Iterable[Path]) -> str:
    whole = hashlib.sha256()
    for path in paths:
        with open(path, "rb") as file:
            whole.update(hashlib.file_digest(file, "sha256").digest())
    return whole.hexdigest()
