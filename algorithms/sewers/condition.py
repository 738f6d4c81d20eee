from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.condition.bands import POOR_CUTS, poor_labels
from ...qanat_engine.condition.requests import Condition


class Algorithm(QanatAlgorithm[Condition]):
    REQUEST = Condition

    def looks(self, request: Condition) -> Looks:
        return {"OUTPUT": styles.ranges("pof_now", POOR_CUTS, poor_labels())}
