from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.resilience.requests import SwmmLayers
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[SwmmLayers]):
    REQUEST = SwmmLayers

    def looks(self, request: SwmmLayers) -> Looks:
        kinds: dict[object, str] = {
            "junction": tr("Junction"),
            "divider": tr("Divider"),
            "storage": tr("Storage"),
            "outfall": tr("Outfall"),
        }
        return {
            "OUTPUT": styles.plain("#0072b2", 0.4),
            "NODES": styles.categories("kind", kinds),
            "OTHER_LINKS": styles.plain("#d55e00", 0.8),
        }
