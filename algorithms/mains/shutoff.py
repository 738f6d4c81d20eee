from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.supply.requests import ShutOff


class Algorithm(QanatAlgorithm[ShutOff]):
    REQUEST = ShutOff

    def looks(self, request: ShutOff) -> Looks:
        return {
            "OUTPUT": styles.graduated("customers"),
            "SEGMENTS": styles.unticked(styles.graduated("customers")),
            "RANKED_VALVES": styles.close_up(styles.graduated("more_cust")),
            "PROBLEMS": styles.plain("#d55e00", 0.8),
        }
