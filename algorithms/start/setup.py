from __future__ import annotations

from typing import Any

from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.engine import libraries, settings
from ...processing_provider.engine.installer import Installer
from ...processing_provider.engine.proxy import proxy_variables
from ...processing_provider.run import Run
from ...qanat_engine import parameters as p
from ...qanat_engine.request import Request
from ...qanat_engine.translation import msg, tr


@p.frozen
class Setup(Request):
    TITLE = msg("Set up or repair the engine")
    HELP = (
        msg(
            "Run this once before any analysis. It downloads Qanat's Python libraries (about 700 MB on disk) "
            "into a private folder of your QGIS profile. QGIS's own libraries are not touched."
        ),
        msg(
            "Run it again at any time to check the engine, list its versions and repair it if needed. "
            "Cancelling is safe: a working engine is replaced only by another working one."
        ),
        msg("Without internet access, choose a folder of wheels that was downloaded on another computer."),
    )
    TEXTS = {"ENGINE_PYTHON": msg("The engine's Python"), "VERSIONS": msg("Installed versions")}

    wheels: p.File = p.folder(msg("Folder of wheels, to install offline"), optional=True)
    cluster: bool = p.switch(msg("Also install Dask, to run simulations on a cluster"))
    rebuild: bool = p.switch(msg("Rebuild even if the engine works"), advanced=True)
    python: str = p.text(msg("Path of Python 3.10 or later, if none is found"), optional=True, advanced=True)


class Algorithm(QanatAlgorithm[Setup]):
    REQUEST = Setup

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._proxy = {} if parameters.get("WHEELS") else proxy_variables()
        return super().prepareAlgorithm(parameters, context, feedback)

    def analyse(self, run: Run, request: Setup) -> None:
        environment = settings.environment()
        python = request.python or settings.python_override()
        installer = Installer(
            environment, run.feedback, run.check_cancel, python, request.wheels or None, self._proxy
        )
        versions = installer.ensure(request.cluster, request.rebuild)
        if request.python and installer.built_with:
            settings.remember_python(python)
        listing = ", ".join(f"{package} {version}" for package, version in versions.items())
        run.feedback.pushInfo(tr("The engine is ready: {versions}", versions=listing))
        for problem in libraries.known_problems(environment.ready_python()):
            found = map(self.provider().algorithm, problem["analyses"])
            titles = ", ".join(f"“{algorithm.displayName()}”" for algorithm in found if algorithm)
            effect = tr("Until then, only these analyses may fail: {analyses}.", analyses=titles)
            run.warn(f"{libraries.explain(problem)} {effect}")
        run.outputs.results.update(ENGINE_PYTHON=str(environment.ready_python()), VERSIONS=listing)
