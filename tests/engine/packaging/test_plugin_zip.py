import configparser
import os
import subprocess
import zipfile

import pytest
from support.checkout import ROOT

from qanat_engine import __version__
from scripts.tools import package

DETAILS = ["--repository", "https://example.org/my%20code", "--tracker", "https://example.org/faults"]


def test_the_zip_meets_the_rules_of_the_plugin_site(tmp_path):
    command = [ROOT / "scripts" / "package", *DETAILS, "--contact", "team@example.org", "--output", "out"]
    built = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    path = tmp_path / "out" / f"qanat-{__version__}.zip"
    archive = zipfile.ZipFile(path)
    names = archive.namelist()

    assert path.stat().st_size < 25e6
    assert {name.split("/")[0] for name in names} == {"qanat"}
    assert {"qanat/LICENSE", "qanat/__init__.py", "qanat/pyproject.toml", "qanat/i18n/fa.po"} <= set(names)
    assert not [name for name in names if name.split("/")[1] in ("tests", "scripts", "benchmarks")]
    assert not [name for name in names if "/." in name or "__pycache__" in name]
    assert not [name for name in names if b"\0" in archive.read(name) and not name.endswith(".png")]

    metadata = configparser.ConfigParser()
    metadata.read_string(archive.read("qanat/metadata.txt").decode())
    general = metadata["general"]
    assert all(general[key] for key in ("name", "description", "about", "author", "homepage"))
    assert (general["repository"], general["tracker"]) == (DETAILS[1], DETAILS[3])
    assert (general["email"], general["version"]) == ("team@example.org", __version__)
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert f"qanat/{general['icon']}" in names


def test_findings_and_unexplained_waivers_are_caught(tmp_path):
    (tmp_path / "fine.py").write_text("import subprocess  # nosec B404 # It runs the engine.\n")
    (tmp_path / "bare.py").write_text("import subprocess  # nosec\n")
    (tmp_path / "risky.py").write_text("print(eval(input()))\n")
    (tmp_path / "notes.md").write_text("https://someone:" + "made-up@example.org/\n")
    found = package.findings(tmp_path)
    assert sorted(line.removeprefix("./").split(":")[0] for line in found) == [
        "bare.py",
        "notes.md",
        "risky.py",
    ]


@pytest.mark.parametrize("contact", [[], ["--contact", "nobody"]])
def test_a_missing_or_wrong_contact_is_refused(contact, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["package", *DETAILS, *contact])
    with pytest.raises(SystemExit):
        package.main()
    assert "--contact" in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize("words", [[], ["--tracker", "nonsense"], ["--unknown"]])
def test_a_local_zip_or_a_wrong_argument_installs_nothing(words, tmp_path):
    variables = {**os.environ, "QANAT_CACHE": str(tmp_path / "cache")}
    command = [ROOT / "scripts" / "package", "--output", tmp_path, *words]
    status = subprocess.run(command, env=variables, capture_output=True).returncode
    expected = (2, []) if words else (0, [f"qanat-{__version__}.zip"])
    assert (status, os.listdir(tmp_path)) == expected
    if not words:
        assert "qanat/metadata.txt" in zipfile.ZipFile(tmp_path / expected[1][0]).namelist()
