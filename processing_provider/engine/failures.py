"""What a failed set-up step's output means."""

from __future__ import annotations

from ...qanat_engine.translation import tr

_UNPUBLISHED = ("No matching distribution", "ResolutionImpossible", "subprocess-exited-with-error")
_UNREACHABLE = ("ProxyError", "ConnectionError", "connection broken", "timed out")


def is_unpublished(output: str) -> bool:
    return _mentions(output, _UNPUBLISHED) and not _mentions(output, _UNREACHABLE)


def _mentions(output: str, signs: tuple[str, ...]) -> bool:
    return any(sign in output for sign in signs)


def explain_failure(output: str, offline: bool) -> str:
    """The likely cause and cure of a failed set-up step, from what it printed."""
    if "No space left" in output or "not enough space" in output:
        return tr("The disk is full. The engine needs about 1 GB free.")
    if "CERTIFICATE_VERIFY_FAILED" in output:
        return tr(
            "The download's certificate was refused. Ask your IT staff, or install from a folder of wheels."
        )
    if "Tunnel connection failed: 407" in output:
        return tr(
            "The proxy refused the user name and password. Correct them in QGIS's network options. If it "
            "takes only Windows sign-in, install from a folder of wheels."
        )
    if "SOCKS support" in output:
        return tr(
            "The download cannot use a SOCKS proxy. Use an HTTP proxy, or install from a folder of wheels."
        )
    if "Long Path" in output or "WinError 206" in output:
        return tr(
            "A path is too long for Windows. Set the environment variable QANAT_ENGINE_HOME to a short "
            "folder in QGIS's system options, and restart QGIS."
        )
    if _mentions(output, _UNREACHABLE):
        return tr(
            "The libraries could not be downloaded. Check the connection and the proxy in QGIS's network "
            "options, or install from a folder of wheels."
        )
    if "No matching distribution" in output and offline:
        return tr(
            "The folder of wheels lacks a library for this Python version and system. Add the one named "
            "below."
        )
    if "No matching distribution" in output:
        return tr(
            "A library was not found for this Python version and system. Check that the download is not "
            "blocked, or choose another Python."
        )
    if "Permission denied" in output or "Access is denied" in output:
        return tr(
            "The system denied access to a file. Ask your IT staff to let Python run in your QGIS profile."
        )
    return tr("A set-up step failed. Its last lines follow.")
