import datetime

from ...processing_provider.algorithm import Looks, QanatAlgorithm
from ...processing_provider.presenting import styles
from ...qanat_engine.mains.requests import Timing
from ...qanat_engine.translation import tr


class Algorithm(QanatAlgorithm[Timing]):
    REQUEST = Timing

    def looks(self, request: Timing) -> Looks:
        now = datetime.date.today().year
        classes = [(f'"renew_year" > {now + 25}', tr("Renew after {year}", year=now + 25))]
        for first, last in ((now + 11, now + 25), (now + 1, now + 10)):
            label = tr("Renew from {first} to {last}", first=first, last=last)
            classes.append((f'"renew_year" >= {first} AND "renew_year" <= {last}', label))
        style = styles.rules([*classes, (f'"renew_year" <= {now}', tr("Renewal is due"))], tr("No answer"))
        return {"OUTPUT": style}
