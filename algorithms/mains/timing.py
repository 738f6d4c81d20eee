from __future__ import annotations

import datetime
from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.translation import tr
from ._costs import cost_parameters, costs
from ._shared import (
    DIAMETER_NAMES,
    MATERIAL_NAMES,
    log_arguments,
    log_parameters,
    main_fields,
    main_parameters,
    mains_table,
)


class Timing(QanatAlgorithm):
    ID = "timing"

    def displayName(self) -> str:
        return tr("Time leak detection and renewal")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Finds, for each material, the age at which active leak detection becomes cheaper than "
                "repair alone, and the age at which renewal becomes cheaper than both."
            ),
            tr(
                "It fits the line r = A + B T of breaks per effective km and year against age T. Give mains "
                "and a break log, or type A and B if you have only summary figures. The costs start as "
                "those of the Chalus study, in rials: replace them with your own, in any one currency."
            ),
            tr(
                "leak_age and renew_age are the material's ages, and leak_year and renew_year the years in "
                "which each main reaches them. Where breaks do not clearly rise with age there is no "
                "answer, and the notes say why."
            ),
        ]

    def declare(self) -> list[Any]:
        fits = [tr("Yearly totals against mean age (the study's)"), tr("Each main's own age")]
        return [
            p.layer("INPUT", tr("Mains"), optional=True),
            *main_parameters(needs_id=False),
            p.field("MATERIAL_FIELD", tr("Material of each main"), likely=MATERIAL_NAMES, optional=True),
            p.field("DIAMETER_FIELD", tr("Diameter of each main"), likely=DIAMETER_NAMES, optional=True),
            p.diameter_unit(),
            *log_parameters(optional=True),
            p.choice("FIT", tr("Fit the line to"), fits),
            p.number("A", tr("A, instead of a break log"), optional=True),
            p.number("B", tr("B, instead of a break log"), optional=True),
            p.layer(
                "LINES",
                tr("Table of material, a and b, instead of a break log"),
                optional=True,
                advanced=True,
            ),
            *cost_parameters(),
            p.integer(
                "NETWORK_START",
                tr("Year in which the network began, for undated mains"),
                optional=True,
                advanced=True,
            ),
            p.number(
                "GROWTH", tr("Yearly growth in the length of undated mains (%)"), 2.5, 0, 50, advanced=True
            ),
            p.output_layer("OUTPUT", tr("Mains with starting years")),
            p.output_layer("MATERIALS", tr("Starting ages by material"), optional=True),
            p.report(),
            p.number_output("LEAK_AGE", tr("Age to start leak detection (years)")),
            p.number_output("RENEW_AGE", tr("Age to start renewal (years)")),
        ]

    def analyse(self, run: Run) -> None:
        fields, material, diameter = (
            main_fields(run),
            run.field("MATERIAL_FIELD"),
            run.field("DIAMETER_FIELD"),
        )
        sent = [fields["id"], fields["length"], fields["installed"], material, diameter]
        result = run.engine(
            "mains.jobs.timing:timing",
            pipes=mains_table(run, sent) if run.given("INPUT") else None,
            fields=fields,
            material_field=material,
            diameter_field=diameter,
            diameter_unit=run.choice("DIAMETER_UNIT", p.DIAMETER_UNITS),
            **log_arguments(run),
            a=run.number("A"),
            b=run.number("B"),
            lines=run.table("LINES"),
            by_own_age=run.choice("FIT", (False, True)),
            network_start=run.integer("NETWORK_START"),
            growth_rate=run.number("GROWTH") / 100,
            costs=costs(run),
            currency=run.text("CURRENCY"),
            report=run.given("REPORT"),
        )
        if run.given("INPUT"):
            run.add_fields(result, _by_renewal_year())
        else:
            run.add_table(result, "OUTPUT")
        run.add_table(result, "MATERIALS")


def _by_renewal_year() -> styles.Style:
    now = datetime.date.today().year
    classes = [(f'"renew_year" > {now + 25}', tr("Renew after {year}", year=now + 25))]
    for first, last in ((now + 11, now + 25), (now + 1, now + 10)):
        label = tr("Renew from {first} to {last}", first=first, last=last)
        classes.append((f'"renew_year" >= {first} AND "renew_year" <= {last}', label))
    return styles.rules([*classes, (f'"renew_year" <= {now}', tr("Renewal is due"))], tr("No answer"))
