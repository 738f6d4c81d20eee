"""Resolves the engine's libraries for each system and Python, and checks Apple Silicon's code signatures."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import tomllib
from packaging.requirements import Requirement

from scripts.tools.signatures import signature_fault

ROOT = Path(__file__).resolve().parents[2]
PYTHONS = ("3.10", "3.11", "3.12", "3.13", "3.14")
# uv's name for each, and the version of macOS.
SYSTEMS = {
    "Windows x64": ("x86_64-pc-windows-msvc", ""),
    "Linux x64": ("x86_64-manylinux_2_28", ""),
    "macOS 13 Intel": ("x86_64-apple-darwin", "13.0"),
    "macOS 15 Intel": ("x86_64-apple-darwin", "15.0"),
    "macOS 13 Apple Silicon": ("aarch64-apple-darwin", "13.0"),
    "macOS 15 Apple Silicon": ("aarch64-apple-darwin", "15.0"),
}
_PLAIN_SOURCE = "julian"  # pyswmm needs it. It has no wheel, and needs no compiler.


def documented_gaps(system: str, python: str) -> set[str]:
    """What docs/install.md says is missing."""
    gaps = {"epanet-plus"} if system.startswith("macOS 13") else set()
    return gaps | ({"swmm-toolkit"} if system.endswith("Silicon") and python == "3.14" else set())


def wanted() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return project["dependencies"] + project["optional-dependencies"]["cluster"]


def uv(words: list[str], lines: list[str], system: str, python: str) -> subprocess.CompletedProcess[str]:
    platform, macos = SYSTEMS[system]
    command = [sys.executable, "-m", "uv", "pip", *words, "-q", "--python", sys.executable]
    command += ["--python-platform", platform, "--python-version", python]
    command += ["--only-binary", ":all:", "--no-binary", _PLAIN_SOURCE]
    variables = {**os.environ, "MACOSX_DEPLOYMENT_TARGET": macos or "13.0"}
    return subprocess.run(command, input="\n".join(lines), env=variables, capture_output=True, text=True)


def resolve(system: str, python: str) -> tuple[list[str], set[str]]:
    """The pinned packages, and the libraries that had to be left out."""
    lines, gaps = wanted(), set()
    compiling = ["compile", "-", "--no-header", "--no-annotate"]
    whole = uv(compiling, lines, system, python)
    if whole.returncode:
        for name in {Requirement(line).name for line in lines}:
            if uv(
                compiling, [line for line in lines if Requirement(line).name == name], system, python
            ).returncode:
                gaps.add(name)
        left_out = gaps | ({"pyswmm"} if "swmm-toolkit" in gaps else set())
        whole = uv(
            compiling, [line for line in lines if Requirement(line).name not in left_out], system, python
        )
    if whole.returncode:
        sys.exit(f"{system}, Python {python}: {whole.stderr}")
    return whole.stdout.split(), gaps


def signature_faults(pins: list[str], system: str, python: str) -> tuple[int, list[str]]:
    """How many compiled files were checked, and those that macOS would refuse."""
    with tempfile.TemporaryDirectory() as folder:
        done = uv(["install", "--no-deps", "--target", folder, "-r", "-"], pins, system, python)
        if done.returncode:
            sys.exit(f"{system}, Python {python}: {done.stderr}")
        files = [path for path in Path(folder).rglob("*") if path.suffix in (".so", ".dylib")]
        faults = {path.relative_to(folder): signature_fault(path.read_bytes()) for path in files}
    return len(files), [f"{path}: {fault}" for path, fault in faults.items() if fault]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/check-platforms", description=__doc__)
    parser.add_argument("--no-signatures", action="store_true", help="skip the download of about 1 GB")
    signatures, failed = not parser.parse_args().no_signatures, False
    for system in SYSTEMS:
        for python in PYTHONS:
            pins, gaps = resolve(system, python)
            notes = [f"{len(pins)} packages", *(f"no {name}" for name in sorted(gaps))]
            faults = [] if gaps == documented_gaps(system, python) else ["docs/install.md says otherwise"]
            if signatures and system.endswith("Silicon"):
                count, invalid = signature_faults(pins, system, python)
                notes.append(f"{count - len(invalid)} of {count} signatures valid")
                faults += invalid
            print(f"{system:23} Python {python}  {', '.join(notes)}", *faults, sep="\n    FAULT ", flush=True)
            failed = failed or bool(faults)
    sys.exit(failed)


if __name__ == "__main__":
    main()
