from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.risk.requests import Risk


class Algorithm(QanatAlgorithm[Risk]):
    REQUEST = Risk

    def looks(self, request: Risk) -> Looks:
        return {"OUTPUT": styles.risk_classes()}
