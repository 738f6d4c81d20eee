from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.data_check.requests import CheckData
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[CheckData]):
    REQUEST = CheckData

    def looks(self, request: CheckData) -> Looks:
        words = [tr("No doubt"), tr("Value missing"), tr("Doubtful"), tr("Unusable value")]
        return {"OUTPUT": styles.categories("check_lvl", dict(enumerate(words)))}
