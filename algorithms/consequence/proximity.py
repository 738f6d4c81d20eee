from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.consequence.requests import Proximity


class Algorithm(QanatAlgorithm[Proximity]):
    REQUEST = Proximity

    def looks(self, request: Proximity) -> Looks:
        return {"OUTPUT": styles.grades(request.name)}
