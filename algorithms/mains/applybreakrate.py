from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.mains.requests import ApplyBreakRate


class Algorithm(QanatAlgorithm[ApplyBreakRate]):
    REQUEST = ApplyBreakRate

    def looks(self, request: ApplyBreakRate) -> Looks:
        return {"OUTPUT": styles.graduated("rate")}
