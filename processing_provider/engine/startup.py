"""Copied into the engine's environment, where each process runs it first: the engine, its workers and pip."""

from __future__ import annotations

import json
import os
import sys

PROBLEMS = "qanat_problems.json"


def prepare() -> None:
    if sys.platform == "win32":
        # OSGeo4W keeps sqlite3.dll and others in its `bin`, and names that folder in a sitecustomize.py
        # which no environment runs. SWMM needs VCOMP140.DLL, which Windows may lack and scikit-learn brings.
        root = os.path.dirname(os.path.dirname(sys.base_prefix))
        in_osgeo4w = os.path.basename(os.path.dirname(sys.base_prefix)).lower() == "apps"
        folders = [os.path.join(root, "bin")] * in_osgeo4w
        for folder in [*folders, os.path.join(os.path.dirname(__file__), "sklearn", ".libs")]:
            if os.path.isdir(folder):
                os.add_dll_directory(folder)
    path = os.path.join(sys.prefix, PROBLEMS)
    if os.path.exists(path):
        with open(path, "rb") as file:
            # Importing these would end the process. Now it raises an error, which can be explained.
            fatal = [problem["module"] for problem in json.load(file) if problem["fatal"]]
        sys.modules.update(dict.fromkeys(fatal))
