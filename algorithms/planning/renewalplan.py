from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.renewal.periods import periods
from ...qanat_engine.renewal.requests import RenewalPlan
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[RenewalPlan]):
    REQUEST = RenewalPlan

    def looks(self, request: RenewalPlan) -> Looks:
        classes = [
            (f'"plan_year" >= {first} AND "plan_year" <= {last}', label)
            for first, last, label in periods(request.years, request.first_year)
        ]
        return {"OUTPUT": styles.rules([('"plan_year" IS NULL', tr("Not planned")), *classes[::-1]])}
