from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.mains.link_notes import link_notes
from ...qanat_engine.mains.requests import LinkBreaks


class Algorithm(QanatAlgorithm[LinkBreaks]):
    REQUEST = LinkBreaks

    def looks(self, request: LinkBreaks) -> Looks:
        labels = {note: text for note, (_, text) in link_notes().items()}
        return {"OUTPUT": styles.categories("link_note", labels)}
