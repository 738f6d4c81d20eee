# shellcheck shell=bash
# Shared by the scripts: installs what is missing and points QGIS at a scratch profile with this checkout.
# Nothing here writes to standard output.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
cache=${QANAT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/qanat}
work=$cache/checkout-$(printf %s "$root" | cksum | cut -d' ' -f1)
mkdir -p "$work"
# Checkouts that need other libraries must not rebuild each other's environments.
libraries=$(sed -n '/^dependencies = /,/^]/p' "$root/pyproject.toml" | cksum | cut -d' ' -f1)
tools=$libraries-$(grep '^dev = ' "$root/pyproject.toml" | cksum | cut -d' ' -f1)

# QGIS takes its prefix from the first python3 on the path, and then finds none of its own modules. So leave
# any active venv, pyenv or conda environment, with the libraries and data that conda points to.
export PATH=/usr/bin:$PATH
for name in PROJ_DATA PROJ_LIB GDAL_DATA GDAL_DRIVER_PATH QT_PLUGIN_PATH QGIS_PREFIX_PATH LD_LIBRARY_PATH; do
    [[ -z ${CONDA_PREFIX:-} || ${!name:-} != *"$CONDA_PREFIX"* ]] || unset "$name"
done
unset VIRTUAL_ENV CONDA_PREFIX PYTHONHOME PYTHONPATH PYTHONEXECUTABLE PIP_USER PIP_TARGET PIP_PREFIX
export QT_QPA_PLATFORM=${QT_QPA_PLATFORM:-offscreen}
export QGIS_CUSTOM_CONFIG_PATH=$work/qgis${QANAT_LANE:-}
export QANAT_ENGINE_HOME=${QANAT_ENGINE_HOME:-$cache/engine-$libraries}
export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-$work/runtime}
mkdir -p -m 700 "$XDG_RUNTIME_DIR"
system_python=/usr/bin/python3

# Runs a set-up step with its output on standard error. Two scripts never run the same step at once.
locked() {
    (flock 9 && "$@") 9>"$cache/$1.lock" >&2 </dev/null
}

has_packages() {
    [ "$(dpkg-query -W -f='${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" -ge $# ]
}

apt_install() {
    has_packages "$@" && return
    local sudo=()
    [ "$(id -u)" = 0 ] || sudo=(sudo)
    echo "Installing $*"
    "${sudo[@]}" apt-get update -qq || echo "Some package lists could not be updated; trying with the rest."
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 \
        install -y -qq --no-install-recommends "$@"
}

need_packages() {
    has_packages "$@" || locked apt_install "$@"
}

# Debian 12's qgis_process wrapper passes an option that the program rejects.
qgis_process() {
    "$(command -v qgis_process.bin || type -P qgis_process)" "$@"
}

make_profile() {
    local profile=$QGIS_CUSTOM_CONFIG_PATH/profiles/default
    mkdir -p "$profile/python/plugins" "$profile/QGIS"
    ln -sfn "$root" "$profile/python/plugins/qanat"
    printf '[PythonPlugins]\nprocessing=true\nqanat=true\n' >"$profile/QGIS/QGIS3.ini"
}

# Runs Python code outside QGIS, with the plugin importable and `engine` as its environment.
with_engine() {
    "$system_python" -B -c '
import os, pathlib, sys
sys.path[0] = sys.argv[1]
from qanat.processing_provider.engine.environment import Environment
engine = Environment(pathlib.Path(os.environ["QANAT_ENGINE_HOME"]))
'"$1" "$QGIS_CUSTOM_CONFIG_PATH/profiles/default/python/plugins"
}

# Prints the engine's Python, or fails when the engine is missing or outdated.
engine_python() {
    with_engine 'print(engine.ready_python()) if engine.state() == "ready" else sys.exit(1)'
}

need_profile() {
    [ -f "$QGIS_CUSTOM_CONFIG_PATH/profiles/default/QGIS/QGIS3.ini" ] || locked make_profile
}

need_qgis() {
    need_packages qgis qgis-providers python3-qgis python3-venv ca-certificates fonts-dejavu-core
    need_profile
}

need_engine() {
    need_qgis
    engine_python >/dev/null || qgis_process run qanat:setup -- CLUSTER=true >&2 </dev/null
}

# Two environments with the test tools: $engine_tools sees the engine's libraries and $qgis_tools sees
# QGIS's. They cannot be one, because the two need different versions of numpy.
engine_tools=$cache/tools-engine-$tools
qgis_tools=$cache/tools-qgis

make_tools() {
    local python tools
    python=$(engine_python)
    "$python" -c 'import distributed' 2>/dev/null || qgis_process run qanat:setup -- CLUSTER=true
    python=$(engine_python)
    mapfile -t tools < <("$python" -c '
import sys, tomllib
print(*tomllib.load(open(sys.argv[1], "rb"))["project"]["optional-dependencies"]["dev"], sep="\n")
' "$root/pyproject.toml")
    local site='import site; print(site.getsitepackages()[0])'
    "$python" -m venv "$engine_tools"
    "$python" -c "$site" >"$("$engine_tools/bin/python" -c "$site")/engine.pth"
    "$engine_tools/bin/python" -m pip install -q "${tools[@]}"
    "$system_python" -m venv --system-site-packages "$qgis_tools"
    "$qgis_tools/bin/python" -m pip install -q pytest psutil
    tools_stamp >"$engine_tools/stamp"
}

# The installer of qanat:setup without QGIS, so that it can work while QGIS is being installed.
make_engine_and_tools() {
    echo "Installing the engine and the test tools"
    with_engine '
from unittest.mock import Mock
from qanat.processing_provider.engine.installer import Installer
Installer(engine, feedback=Mock(), check_cancel=lambda: None).ensure(cluster=True)
'
    locked make_tools
}

tools_stamp() {
    engine_python
    grep '^dev = ' "$root/pyproject.toml"
}

need_tools() {
    need_engine
    [ "$(tools_stamp)" = "$(cat "$engine_tools/stamp" 2>/dev/null)" ] || locked make_tools
}
