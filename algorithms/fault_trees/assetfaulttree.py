from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.fault_tree.requests import AssetFaultTree


class Algorithm(QanatAlgorithm[AssetFaultTree]):
    REQUEST = AssetFaultTree

    def looks(self, request: AssetFaultTree) -> Looks:
        return {"OUTPUT": styles.graduated("ft_prob")}
