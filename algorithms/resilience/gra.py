from dataclasses import replace

from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.resilience.requests import Gra
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[Gra]):
    REQUEST = Gra

    def looks(self, request: Gra) -> Looks:
        labels = [
            tr("{shares} of the worst scenarios", shares=f"{low}–{low + 25}%") for low in (0, 25, 50, 75)
        ]
        style = styles.ranges("worst_frac", [0.25, 0.5, 0.75], labels, tr("Not a candidate"))
        return {"OUTPUT": style}

    def analyse(self, run: Run, request: Gra) -> None:
        super().analyse(run, replace(request, selected=run.selected_ids()))
