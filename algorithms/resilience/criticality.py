from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.resilience.requests import Criticality
from ...qanat_engine.translation import tr

_CUTS = (0, 10, 50, 250)
_SHOWN = {"added": "added_m3", "spill": "spill_m3"}


class Algorithm(QanatAlgorithm[Criticality]):
    REQUEST = Criticality

    def looks(self, request: Criticality) -> Looks:
        labels = [tr("No flood or spill"), *(tr("Up to {volume:g} m³", volume=cut) for cut in _CUTS[1:])]
        labels.append(tr("Over {volume:g} m³", volume=_CUTS[-1]))
        style = styles.ranges(_SHOWN.get(request.rank_by, "lost_m3"), _CUTS, labels)
        return {"OUTPUT": style, "PUMP_RESULTS": style, "FLOODS": styles.graduated("flood_m3")}
