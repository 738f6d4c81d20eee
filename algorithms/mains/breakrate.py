from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.mains.requests import BreakRate


class Algorithm(QanatAlgorithm[BreakRate]):
    REQUEST = BreakRate

    def looks(self, request: BreakRate) -> Looks:
        return {"OUTPUT": styles.graduated("rate")}
