from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.inspections.requests import Inspections
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[Inspections]):
    REQUEST = Inspections

    def looks(self, request: Inspections) -> Looks:
        labels = {grade: tr("Structural grade {grade}", grade=grade) for grade in range(1, 6)}
        return {"OUTPUT": styles.categories("str_grade", labels, tr("Not inspected"))}
