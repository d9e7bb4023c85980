"""The arguments that name the problem of a command which reads one."""

from __future__ import annotations

from argparse import ArgumentParser


def add_problem_file(parser: ArgumentParser, metavar: str = "FILE") -> None:
    parser.add_argument("file", metavar=metavar, help="the problem, plain or compressed")
    parser.add_argument("--sheet", metavar="NAME", help="the workbook's sheet that holds the model")
