import datetime

from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.mains.requests import Timing
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[Timing]):
    REQUEST = Timing

    def looks(self, request: Timing) -> Looks:
        now = datetime.date.today().year
        economic = bool(request.model) or request.breaks is not None
        year = '"econ_year"' if economic else '"renew_year"'
        classes = [(f"{year} > {now + 30}", tr("Renew after {year}", year=now + 30))]
        for first, last in ((now + 11, now + 30), (now + 1, now + 10)):
            label = tr("Renew from {first} to {last}", first=first, last=last)
            classes.append((f"{year} >= {first} AND {year} <= {last}", label))
        classes.append((f"{year} <= {now}", tr("Renewal is due")))
        if economic:
            classes.insert(0, ("\"econ_note\" = 'not within 100 years'", tr("Not within 100 years")))
        style = styles.rules(classes, tr("No answer"))
        return {"OUTPUT": style}
