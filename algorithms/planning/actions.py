from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.actions.names import action_classes
from ...qanat_engine.actions.requests import Actions


class Algorithm(QanatAlgorithm[Actions]):
    REQUEST = Actions

    def looks(self, request: Actions) -> Looks:
        classes = [
            (" OR ".join(f"\"action\" = '{action}'" for action in actions), label)
            for label, actions in action_classes().items()
        ]
        return {"OUTPUT": styles.rules(classes)}
