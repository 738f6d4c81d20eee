from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.consequence.requests import RoadGrade


class Algorithm(QanatAlgorithm[RoadGrade]):
    REQUEST = RoadGrade

    def looks(self, request: RoadGrade) -> Looks:
        return {"OUTPUT": styles.grades(request.name)}
