from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.probability.requests import Pof


class Algorithm(QanatAlgorithm[Pof]):
    REQUEST = Pof

    def looks(self, request: Pof) -> Looks:
        return {"OUTPUT": styles.graduated("pof")}
