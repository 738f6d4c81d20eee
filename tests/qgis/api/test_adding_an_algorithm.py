"""The example in docs/architecture.md, added to a copy of the plugin and run."""

import csv
import os
import re
import shutil
import subprocess

from support.checkout import ROOT


def test_the_documented_algorithm_runs(tmp_path):
    profile = tmp_path / "profiles" / "default"
    plugin = profile / "python" / "plugins" / "qanat"
    shutil.copytree(ROOT, plugin, ignore=shutil.ignore_patterns(".*", "tests", "docs", "demo", "dist"))
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n# ([\w/.]+).*?\n(.*?)```", page, re.DOTALL)
    assert len(blocks) == 3
    for path, code in blocks:
        with (plugin / path).open("a", encoding="utf-8") as file:
            file.write(f"\n{code}")
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text("[PythonPlugins]\nprocessing=true\nqanat=true\n")
    (tmp_path / "pipes.csv").write_text("length\n10\n2.5 m\n")
    program = shutil.which("qgis_process.bin") or "qgis_process"
    command = [program, "run", "qanat:cost", "--", "INPUT=pipes.csv", "LENGTH_FIELD=length", "OUTPUT=out.csv"]
    subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path)}, check=True
    )
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["cost"]) for row in csv.DictReader(file)] == [4000, 1000]
