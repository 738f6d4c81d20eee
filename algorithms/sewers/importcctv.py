from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.cctv.grade_words import grade_words, severity_words
from ...qanat_engine.cctv.requests import ImportCctv
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[ImportCctv]):
    REQUEST = ImportCctv

    def looks(self, request: ImportCctv) -> Looks:
        return {
            "OUTPUT": styles.categories("grade", grade_words(), tr("Not graded")),
            "MANHOLES": styles.close_up(styles.plain("#555555", 0.15)),
            "OBSERVATIONS": styles.close_up(
                styles.categories("severity", severity_words(), tr("No defect, or not rated"))
            ),
        }
