from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.probability.requests import ApplyPof


class Algorithm(QanatAlgorithm[ApplyPof]):
    REQUEST = ApplyPof

    def looks(self, request: ApplyPof) -> Looks:
        return {"OUTPUT": styles.graduated("pof")}
