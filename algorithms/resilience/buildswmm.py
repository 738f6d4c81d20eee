from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.resilience.requests import BuildSwmm
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[BuildSwmm]):
    REQUEST = BuildSwmm

    def looks(self, request: BuildSwmm) -> Looks:
        groups = {
            tr("Value assumed"): (
                "duplicate_id",
                "no_diameter",
                "no_ground",
                "no_invert",
                "low_ground",
                "high_invert",
            ),
            tr("Wrong direction"): ("reversed", "uphill", "low_point", "trapped"),
            tr("Doubtful connection"): ("gap", "no_manhole", "side_join", "unknown_node", "guessed_outfall"),
            tr("Left out"): ("no_outfall", "no_geometry", "no_pipe", "same_node"),
        }
        return {
            "PROBLEMS": styles.rules([(f'"problem" IN {codes}', label) for label, codes in groups.items()])
        }
