from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.fault_tree.requests import AssetFaultTree


class Algorithm(QanatAlgorithm[AssetFaultTree]):
    REQUEST = AssetFaultTree

    def analyse(self, run: Run, request: AssetFaultTree) -> None:
        result = run.engine(request)
        mapped = "ft_prob" if result.values.get("HOURS_OUT") is None else "ft_hours"
        run.add_result(request, result, {"OUTPUT": styles.graduated(mapped)})
