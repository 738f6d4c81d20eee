from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine import saved
from ...qanat_engine.condition.bands import POOR_CUTS, poor_labels
from ...qanat_engine.condition.requests import MODEL_FORMAT
from ...qanat_engine.probability.requests import ApplyPof


class Algorithm(QanatAlgorithm[ApplyPof]):
    REQUEST = ApplyPof

    def looks(self, request: ApplyPof) -> Looks:
        if saved.format_of(request.model) == MODEL_FORMAT:
            return {"OUTPUT": styles.ranges("pof_now", POOR_CUTS, poor_labels())}
        return {"OUTPUT": styles.graduated("pof")}
