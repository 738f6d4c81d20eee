from dataclasses import replace

from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.resilience.requests import Gra
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[Gra]):
    REQUEST = Gra

    def looks(self, request: Gra) -> Looks:
        shares = ("< 2%", "2–10%", "10–25%", "> 25%")
        labels = [tr("{share} of the harm", share=share) for share in shares]
        style = styles.ranges("blame", [0.02, 0.1, 0.25], labels, tr("Not a candidate"))
        return {"OUTPUT": style}

    def analyse(self, run: Run, request: Gra) -> None:
        super().analyse(run, replace(request, selected=run.selected_ids()))
