from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.consequence.requests import Cof


class Algorithm(QanatAlgorithm[Cof]):
    REQUEST = Cof

    def looks(self, request: Cof) -> Looks:
        return {"OUTPUT": styles.graduated("cof")}
