from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.inspections.requests import Inspections
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[Inspections]):
    REQUEST = Inspections

    def looks(self, request: Inspections) -> Looks:
        labels = {0: tr("Sound"), 1: tr("With a defect")}
        return {"OUTPUT": styles.categories("failed", labels, tr("Not inspected"))}
