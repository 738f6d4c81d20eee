from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.consequence.requests import AttributeGrade


class Algorithm(QanatAlgorithm[AttributeGrade]):
    REQUEST = AttributeGrade

    def looks(self, request: AttributeGrade) -> Looks:
        return {"OUTPUT": styles.grades(request.name)}
