"""The one build setting that pyproject.toml cannot state: where NumPy's headers are."""

import numpy
from setuptools import setup

setup(include_dirs=[numpy.get_include()])
