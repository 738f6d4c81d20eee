from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.sewer_risk.requests import SewerRisk


class Algorithm(QanatAlgorithm[SewerRisk]):
    REQUEST = SewerRisk

    def looks(self, request: SewerRisk) -> Looks:
        return {"OUTPUT": styles.risk_classes()}
