"""Builds the plugin's zip. With a publisher's details it is for plugins.qgis.org, and meets its rules."""

from __future__ import annotations

import argparse
import configparser
import json
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from qanat_engine import __version__

ROOT = Path(__file__).resolve().parents[2]
_FILES = ("__init__.py", "plugin.py", "metadata.txt", "pyproject.toml", "LICENSE", "README.md")
_FOLDERS = ("algorithms", "docs", "i18n", "processing_provider", "qanat_engine", "resources", "ui")
_PLAIN = (".css", ".csv", ".html", ".js", ".md", ".model3", ".png", ".po", ".py", ".svg", ".typed", ".xml")
_LARGEST_BYTES = 25_000_000
# A finding may be waived only by its id and with a reason: "# nosec B603 # No shell is used."
_WAIVER, _JUSTIFIED = re.compile(r"#\s*nosec\b"), re.compile(r"# nosec B\d+(?:,? B\d+)*\s+# \w+ \w+")


class Refused(Exception):
    pass


def shipped_files(root: Path = ROOT) -> list[Path]:
    found = [root / name for name in _FILES]
    found += [path for folder in _FOLDERS for path in sorted((root / folder).rglob("*"))]
    relative = (path.relative_to(root) for path in found if path.is_file())
    return [
        path for path in relative if not any(part.startswith((".", "__pycache__")) for part in path.parts)
    ]


def stage(folder: Path, details: dict[str, str]) -> None:
    """Copy the plugin into `folder`, with the publisher's details in its metadata."""
    for path in shipped_files():
        if path.name not in _FILES and path.suffix not in _PLAIN:
            raise Refused(f"{path} is of a kind that the plugin does not ship")
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / path, folder / path)
    metadata = configparser.ConfigParser()
    metadata.optionxform = str  # type: ignore[assignment,method-assign]
    metadata.read(folder / "metadata.txt", encoding="utf-8")
    if metadata["general"]["version"] != __version__:
        raise Refused(f"the version in metadata.txt is not the engine's, {__version__}")
    metadata["general"].update({name: value.replace("%", "%%") for name, value in details.items()})
    with (folder / "metadata.txt").open("w", encoding="utf-8") as file:
        metadata.write(file, space_around_delimiters=False)


def findings(folder: Path) -> list[str]:
    """What Bandit and detect-secrets find, and each waiver that gives no reason."""
    commands = (
        ["bandit", "-q", "-r", "-f", "json", "."],
        ["detect_secrets", "scan", "--all-files", "-n", "."],
    )
    # Only this step needs tools, and scripts/python installs them.
    python = [str(ROOT / "scripts" / "python"), "engine", "-m"]
    scans = [subprocess.Popen([*python, *words], cwd=folder, stdout=subprocess.PIPE) for words in commands]
    bandit, secrets = (json.loads(scan.communicate()[0]) for scan in scans)
    found = [f"{item['filename']}: Bandit cannot read it" for item in bandit["errors"]]
    found += [
        f"{i['filename']}:{i['line_number']}: {i['test_id']} {i['issue_text']}" for i in bandit["results"]
    ]
    found += [
        f"{i['filename']}:{i['line_number']}: {i['type']}"
        for file in secrets["results"].values()
        for i in file
    ]
    for path in sorted(folder.rglob("*.py")):
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            if _WAIVER.search(line) and not _JUSTIFIED.search(line):
                found.append(f"{path.relative_to(folder)}:{number}: nosec needs a finding's id and a reason")
    return found


def write_zip(folder: Path, destination: Path) -> None:
    """The same files always give the same bytes."""
    with zipfile.ZipFile(destination, "w") as archive:
        for path in sorted(path for path in folder.rglob("*") if path.is_file()):
            member = zipfile.ZipInfo(f"qanat/{path.relative_to(folder).as_posix()}")
            member.external_attr = 0o100644 << 16
            archive.writestr(member, path.read_bytes(), zipfile.ZIP_DEFLATED)


def build(details: dict[str, str], output: Path) -> Path:
    with tempfile.TemporaryDirectory() as scratch:
        folder, draft = Path(scratch, "qanat"), Path(scratch, f"qanat-{__version__}.zip")
        stage(folder, details)
        if details and (found := findings(folder)):
            raise Refused("\n".join(["these findings would block the upload:", *found]))
        write_zip(folder, draft)
        if draft.stat().st_size >= _LARGEST_BYTES:
            raise Refused("the zip is over 25 MB")
        output.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copyfile(draft, output / draft.name))


def _address(text: str) -> str:
    if not re.fullmatch(r"https?://[^\s/@]+(/\S*)?", text):
        raise argparse.ArgumentTypeError("give an address that starts with https://, without a login")
    return text


def _email(text: str) -> str:
    if not re.fullmatch(r"[^@\s]+@[^@\s]+\.[^@\s]+", text):
        raise argparse.ArgumentTypeError("give an email address")
    return text


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/package", description=__doc__)
    parser.add_argument("--repository", type=_address, help="where the source is published")
    parser.add_argument("--tracker", type=_address, help="where users report faults")
    parser.add_argument("--contact", type=_email, help="the maintainers' email address")
    parser.add_argument("--homepage", type=_address, help="default: the repository")
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="a folder; default: dist")
    given = parser.parse_args()
    details = {"email": given.contact, "repository": given.repository, "tracker": given.tracker}
    absent = [f"--{name}" for name in ("repository", "tracker", "contact") if not getattr(given, name)]
    is_local = len(absent) == 3 and not given.homepage
    if absent and not is_local:
        parser.error(f"a zip to publish also needs {', '.join(absent)}")
    details["homepage"] = given.homepage or given.repository
    try:
        print(build({} if is_local else details, given.output))
    except (Refused, OSError) as error:
        sys.exit(f"No zip was built: {error}")


if __name__ == "__main__":
    main()
