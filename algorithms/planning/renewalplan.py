from functools import partial

from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.presenting.atlas import add_places
from ...processing_provider.presenting.printing import print_atlas
from ...processing_provider.reading.sources import Source
from ...processing_provider.run import Run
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

    def analyse(self, run: Run, request: RenewalPlan) -> None:
        result = run.engine(request)
        if "sheets" in result.tables:
            run.feedback.setProgressText(tr("Printing the atlas"))
            add_places(result.tables["sheets"], partial(_place, run.source("INPUT")))
            result.files["ATLAS"] = print_atlas(
                result.tables, run.check_cancel, lambda done: run.feedback.setProgress(95 * done)
            )
        run.add_result(request, result, self.looks(request))


def _place(source: Source, row: int) -> str:
    shape, digits = source.features[row].geometry(), 5 * source.crs.isGeographic()
    if shape.isEmpty():
        return ""
    point = shape.pointOnSurface().asPoint()
    place = f"{point.x():.{digits}f}, {point.y():.{digits}f} {source.crs.authid()}"
    return tr("Its riskiest pipe is at {place}.", place=place.strip())
