import os
import subprocess
import venv

from support.checkout import ROOT


def test_the_scripts_run_inside_an_active_environment(tmp_path):
    """QGIS would take its prefix from this Python, and fail with “Couldn't load SIP module”."""
    venv.create(tmp_path, symlinks=True)
    active = dict.fromkeys(("VIRTUAL_ENV", "CONDA_PREFIX", "PYTHONHOME", "PROJ_DATA"), str(tmp_path))
    variables = {**os.environ, **active, "PATH": f"{tmp_path}/bin:{os.environ['PATH']}"}
    command = [ROOT / "scripts" / "qgis-process", "run", "qanat:ahp", "--", f"OUTPUT={tmp_path}/weights.csv"]
    done = subprocess.run(command, env=variables, capture_output=True, text=True)
    assert done.returncode == 0 and "CR:\t0.08" in done.stdout, done.stderr
    assert "proj.db" not in done.stderr
