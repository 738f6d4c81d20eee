"""Finding a Python that can host the engine. Inside QGIS, `sys.executable` is often not one."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from ...qanat_engine.errors import EngineError
from ...qanat_engine.translation import tr
from .child import run_to_end
from .environment import python_in
from .libraries import add_startup

_TOO_OLD, _NEWEST = 3, "newest"
_MAKE_ENVIRONMENT = f"""
import os, sys
if sys.version_info < (3, 10) or sys.maxsize < 2**32:
    sys.exit({_TOO_OLD})
if sys.version_info >= (3, 14):
    print("{_NEWEST}")
import venv
venv.create(sys.argv[1], symlinks=os.name != "nt")
"""
_UNDER_ROOT = (
    "Library/Frameworks/Python.framework/Versions/3.*/bin/python3",
    *(f"{home}/bin/python3{minor}" for home in ("opt/homebrew", "usr/local") for minor in ("", ".1[0-9]")),
    "opt/local/bin/python3.1[0-9]",
)
_UNDER_VARIABLES = {
    "LOCALAPPDATA": ("Programs/Python/Python3*/python.exe", "Python/pythoncore-3*/python.exe"),
    "PROGRAMFILES": ("Python3*/python.exe", "QGIS*/apps/Python3*/python.exe"),
}
_DOWNLOADS = {"win32": "windows", "darwin": "macos"}


def beside_qgis(prefix: Path, executable: Path, version: str) -> list[Path]:
    """QGIS's own interpreters, from its `sys.prefix` and `sys.executable`.

    Linux, conda and the macOS bundle of QGIS 3 keep one in `prefix/bin`. OSGeo4W keeps it in the prefix
    itself (`apps/Python312`), and its copy in `bin` needs PYTHONHOME. Newer macOS bundles keep it beside
    QGIS.
    """
    folders = [prefix / "bin", prefix]
    if executable.is_absolute():
        folders += [executable.parent / "bin", executable.parent]
    names = (f"python{version}", "python3", "python.exe", "python3.exe")
    return [folder / name for folder in folders for name in names if (folder / name).is_file()]


def installed_elsewhere(root: Path = Path("/")) -> list[Path]:
    """Where installers and package managers put one. QGIS's PATH has none of them on Windows or macOS."""
    places = [(root, pattern) for pattern in _UNDER_ROOT]
    for variable, patterns in _UNDER_VARIABLES.items():
        if os.environ.get(variable):
            places += [(Path(os.environ[variable]), pattern) for pattern in patterns]
    found = []
    for folder, pattern in places:
        with contextlib.suppress(OSError):
            found += sorted(folder.glob(pattern), key=_numbers, reverse=True)
    return found


def registered() -> list[Path]:
    """Those that Windows's registry lists, wherever they were installed (PEP 514)."""
    found: list[Path] = []
    if sys.platform == "win32":
        import winreg

        def inside(hive: int, name: str) -> list[str]:
            with contextlib.suppress(OSError), winreg.OpenKey(hive, name) as key:
                return [f"{name}\\{winreg.EnumKey(key, at)}" for at in range(winreg.QueryInfoKey(key)[0])]
            return []

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            for release in (
                name for maker in inside(hive, r"Software\Python") for name in inside(hive, maker)
            ):
                with contextlib.suppress(OSError):
                    found.append(Path(winreg.QueryValue(hive, f"{release}\\InstallPath"), "python.exe"))
    return sorted(filter(Path.is_file, found), key=_numbers, reverse=True)


def candidates() -> list[Path]:
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    paths = beside_qgis(Path(sys.base_prefix), Path(sys.executable or ""), version)
    paths += installed_elsewhere() + registered()
    names = (*(f"python3.{minor}" for minor in range(13, 9, -1)), "python3", "python")
    paths += [Path(found) for name in names if (found := shutil.which(name))]
    return list(dict.fromkeys(paths))


def find_python(override: str, check_cancel: Callable[[], None]) -> Path:
    """The first usable interpreter; only `override` if it is set."""
    return first_usable([Path(override)] if override else candidates(), check_cancel)


def first_usable(paths: Sequence[Path], check_cancel: Callable[[], None]) -> Path:
    """The newest Pythons lack some libraries, so they are the last resort."""
    refusals, newest = [], []
    for path in paths:
        refusal, is_newest = _try(path, check_cancel)
        if refusal:
            refusals.append(f"{path}: {refusal}")
        elif is_newest:
            newest.append(path)
        else:
            return path
    if newest:
        return newest[0]
    raise EngineError("\n".join([no_python_advice(), *refusals]))


def download_page() -> str:
    """Where this system's installer of Python is, or "" if its own software centre has it."""
    return (
        f"https://www.python.org/downloads/{_DOWNLOADS[sys.platform]}/" if sys.platform in _DOWNLOADS else ""
    )


def no_python_advice() -> str:
    if download_page():
        return tr(
            "No usable Python was found. Download the 64-bit installer of Python 3.13 from python.org, run "
            "it with its usual choices, and try again. Qanat then finds it by itself."
        )
    return tr(
        "No usable Python was found. Install Python 3.10 or later (on Debian and Ubuntu also python3-venv), "
        "then give its path in “Set up or repair the engine”."
    )


def _try(path: Path, check_cancel: Callable[[], None]) -> tuple[str, bool]:
    """Why it is refused, if it is. Some bundled interpreters start, but make environments that do not."""
    with tempfile.TemporaryDirectory(prefix="qanat-") as folder:
        status, output = run_to_end([str(path), "-c", _MAKE_ENVIRONMENT, folder], check_cancel)
        is_newest = _NEWEST in output
        if status == 0:
            add_startup(Path(folder))
            trial = [str(python_in(Path(folder))), "-c", "import ensurepip, ssl"]
            status, output = run_to_end(trial, check_cancel)
    if status == _TOO_OLD:
        return tr("It is older than Python 3.10, or not 64-bit."), False
    errors = [line for line in output if "Error" in line] or output or [str(status)]
    return re.sub(r"^[A-Za-z]+Error: ", "", errors[-1]) if status else "", is_newest


def _numbers(path: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", str(path))]
