import base64
import json
import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import Mock

import pytest
from qanat.processing_provider.engine import installer, interpreter, settings
from qanat.processing_provider.engine.proxy import proxy_variables
from qanat.ui import setup_dialog
from qanat.ui.desktop import Desktop
from qanat.ui.setup_dialog import SetupDialog
from qgis.core import QgsApplication, QgsProcessingException, QgsSettings
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QLabel, QMainWindow
from support.desktop import wait_until
from support.qgis_app import run

LOGIN = {"proxyUser": "TOWN\\sara", "proxyPassword": "p@ss:w/rd"}


@pytest.fixture
def home(project, tmp_path, monkeypatch):
    """A profile without an engine. Its settings are restored afterwards."""
    monkeypatch.setenv("QANAT_ENGINE_HOME", str(tmp_path / "engine"))
    monkeypatch.delenv("QANAT_PYTHON", raising=False)
    yield tmp_path / "engine"
    for group in ("proxy", "qanat/python"):
        QgsSettings().remove(group)


@pytest.fixture
def pip_calls(monkeypatch):
    """Leaves out only the download: records the variables that pip would get, and needs no library."""
    calls, really_run = [], installer.run_to_end

    def run_to_end(command, check_cancel, on_line, variables):
        if "pip" in command:
            calls.append(variables)
            return 0, []
        return really_run([*command, "--without-pip"] if "venv" in command else command, check_cancel)

    monkeypatch.setattr(installer, "run_to_end", run_to_end)
    monkeypatch.setattr(installer, "_wanted", lambda cluster: [])
    return calls


def set_proxy(**values):
    usual = {"proxyEnabled": True, "proxyType": "HttpProxy", "proxyHost": "127.0.0.1", "proxyPort": "3128"}
    for name, value in {**usual, **values}.items():
        QgsSettings().setValue(f"proxy/{name}", value)


def words(dialog):
    return " ".join(label.text() for label in dialog.findChildren(QLabel))


def install(dialog):
    dialog.start_button.click()
    wait_until(dialog.start_button.isEnabled)


def test_it_says_what_it_downloads_before_it_does(home):
    text = words(SetupDialog())
    assert all(part in text for part in ("pgmpy", "pyswmm", "700 MB", str(home)))
    assert not home.exists()


def test_pip_goes_through_qgiss_proxy_and_its_refusal_is_explained(home, monkeypatch):
    logins = []

    class Refusing(BaseHTTPRequestHandler):
        def do_CONNECT(self):
            logins.append(base64.b64decode(self.headers["Proxy-Authorization"].split()[1]).decode())
            self.send_error(407)

    with HTTPServer(("127.0.0.1", 0), Refusing) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        for name in [name for name in os.environ if name.startswith("PIP_")]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("PIP_INDEX_URL", f"https://127.0.0.1:{proxy.server_port}/simple")
        monkeypatch.setenv("PIP_RETRIES", "1")
        set_proxy(proxyPort=proxy.server_port, **LOGIN)
        dialog, ticks, timer = SetupDialog(), [], QTimer()
        timer.timeout.connect(lambda: ticks.append(dialog.status.text()))
        timer.start(20)
        install(dialog)
        proxy.shutdown()

    assert set(logins) == {"TOWN\\sara:p@ss:w/rd"}
    assert dialog.status.text().startswith("The proxy refused the user name and password.")
    assert "Downloading the libraries" in ticks, "the window must stay alive and show each stage"
    assert "w/rd" not in words(dialog) + dialog.log.toPlainText().replace("%2F", "/")
    assert dialog.start_button.text() == "Try again" and not list(home.glob("qanat-env-*"))


def test_the_algorithm_passes_the_proxy_too(home, pip_calls):
    set_proxy(**LOGIN, noProxyUrls=["https://mirror.example.org/simple", ""])
    run("setup")
    assert pip_calls[0]["https_proxy"] == "http://TOWN%5Csara:p%40ss%3Aw%2Frd@127.0.0.1:3128"
    assert pip_calls[0]["NO_PROXY"] == "mirror.example.org"


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"proxyEnabled": False}, None),
        ({"proxyType": "DefaultProxy"}, None),
        ({"proxyHost": "http://127.0.0.1/"}, "http://127.0.0.1:3128"),
        ({"proxyHost": "::1", "proxyType": "Socks5Proxy"}, "socks5h://[::1]:3128"),
    ],
)
def test_proxy_settings_become_variables(home, values, expected):
    set_proxy(**values)
    assert proxy_variables().get("HTTPS_PROXY") == expected


def test_a_python_is_remembered_only_once_it_has_worked(home, pip_calls, tmp_path):
    with pytest.raises(QgsProcessingException, match="No usable Python"):
        run("setup", PYTHON=tmp_path / "nothing")
    assert settings.python_override() == ""

    python = tmp_path / "python"
    python.symlink_to(os.path.realpath(sys.executable))
    dialog = SetupDialog()
    dialog.python.setFilePath(str(python))
    install(dialog)
    assert dialog.status.text() == "The engine is ready."
    assert SetupDialog().python.filePath() == str(python)
    python.unlink()
    assert settings.python_override() == ""


def test_without_a_python_a_button_leads_to_its_installer(home, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setitem(interpreter._DOWNLOADS, sys.platform, "macos")
    monkeypatch.setattr(interpreter, "candidates", list)
    monkeypatch.setattr(setup_dialog, "QDesktopServices", Mock(openUrl=opened.append))
    dialog = SetupDialog()
    assert dialog.python_button.isHidden()
    install(dialog)
    assert "installer of Python 3.13" in dialog.status.text() and not dialog.python_button.isHidden()
    dialog.python_button.click()
    assert [url.toString() for url in opened] == ["https://www.python.org/downloads/macos/"]


def test_the_banner_goes_however_the_engine_was_set_up(home, pip_calls):
    iface, bar = Mock(), QgsMessageBar()
    iface.mainWindow.return_value, iface.messageBar.return_value = QMainWindow(), bar
    iface.mapCanvas.return_value = QgsMapCanvas()
    desktop = Desktop(iface)
    assert "download" in bar.currentItem().text()
    run("setup")
    wait_until(lambda: not bar.items(), 30)
    desktop.remove()


def test_an_update_that_needs_other_libraries_is_noticed_before_a_run(home, pip_calls, monkeypatch):
    run("setup")
    record = json.loads((home / "current.json").read_text())
    (home / "current.json").write_text(json.dumps({**record, "requirements": ["numpy>=1"]}))
    offered = []
    monkeypatch.setattr(SetupDialog, "exec", lambda dialog: offered.append(dialog.headline.text()))
    dialog = QgsApplication.processingRegistry().algorithmById("qanat:ahp").createCustomParametersWidget(None)
    dialog.runAlgorithm()
    assert offered == ["This version of Qanat needs other libraries than those installed."]
    assert not dialog.wasExecuted() and not QgsApplication.taskManager().countActiveTasks()

    monkeypatch.setattr(SetupDialog, "exec", install)
    assert setup_dialog.ensure_engine(None)


def test_closing_cancels_and_leaves_nothing(home, tmp_path):
    dialog = SetupDialog()
    dialog.wheels.setFilePath(str(tmp_path))
    dialog.show()
    dialog.start_button.click()
    wait_until(lambda: list(home.glob("qanat-env-*")))
    dialog.close()
    wait_until(dialog.start_button.isEnabled)
    assert dialog.status.text() == "Cancelled. Nothing was changed." and not list(home.glob("qanat-env-*"))


@pytest.mark.parametrize(
    ("output", "cure"),
    [
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        (
            "connection broken by 'SSLError([SSL: CERTIFICATE_VERIFY_FAILED]\nNo matching distribution",
            "certificate",
        ),
        ("connection broken by 'NewConnectionError(\nNo matching distribution", "Check the connection"),
        ("OSError: Missing dependencies for SOCKS support.", "SOCKS"),
        ("this system does not have Windows Long Path support enabled", "short folder"),
        ("ERROR: No matching distribution found for oxidd", "another Python"),
    ],
)
def test_failures_are_explained(output, cure):
    assert cure in installer.explain_failure(output, offline=False)
