from ...processing_provider.algorithm import QanatAlgorithm
from ...qanat_engine.consequence.requests import Ahp


class Algorithm(QanatAlgorithm[Ahp]):
    REQUEST = Ahp
