from ...processing_provider.algorithm import QanatAlgorithm
from ...qanat_engine.fault_tree.requests import FaultTree


class Algorithm(QanatAlgorithm[FaultTree]):
    REQUEST = FaultTree
