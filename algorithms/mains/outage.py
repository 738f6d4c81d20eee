from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.supply.requests import Outage


class Algorithm(QanatAlgorithm[Outage]):
    REQUEST = Outage

    def looks(self, request: Outage) -> Looks:
        unserved = styles.graduated("unserved")
        return {
            "OUTPUT": unserved,
            "SEGMENTS": styles.unticked(unserved),
            "PLACED_VALVES": styles.close_up(styles.plain("#333333", 0.3)),
        }
