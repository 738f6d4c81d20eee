from ...processing_provider.algorithm import QanatAlgorithm
from ...qanat_engine.strategy.requests import Strategy


class Algorithm(QanatAlgorithm[Strategy]):
    REQUEST = Strategy
