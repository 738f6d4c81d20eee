"""The parameters of `risk`."""

from __future__ import annotations

from .. import parameters as p
from ..request import Request
from ..translation import msg


@p.frozen
class Combining:
    """How probability and consequence make a risk."""

    method: p.Choice[str] = p.choice(
        msg("How to combine probability and consequence"),
        {"product": msg("Product"), "matrix": msg("Risk matrix"), "fuzzy": msg("Fuzzy inference")},
    )
    pof_bands: str = p.text(
        msg("Probability bands"),
        "0.2,0.4,0.6,0.8",
        advanced=True,
        help=msg("Four cuts that make the five bands of the matrix and of fuzzy inference."),
    )
    cof_bands: str = p.text(
        msg("Consequence bands"),
        "0.2,0.4,0.6,0.8",
        advanced=True,
        help=msg("Four cuts that make the five bands of the matrix and of fuzzy inference."),
    )
    class_breaks: str = p.text(
        msg("Risk class breaks"),
        optional=True,
        advanced=True,
        help=msg("Four cuts on the risk. Without them, the product's classes are relative to this network."),
    )


@p.frozen
class Risk(Combining, Request):
    TITLE = msg("Risk from probability and consequence")
    HELP = (
        msg(
            "Ranks sewers, mains or any other assets by risk. It adds risk, risk_rank (1 is the worst; equal "
            "pipes share a rank) and risk_class, from very low to very high."
        ),
        msg(
            "The consequence may be on any scale, such as money or customers. The product's classes are "
            "relative: very high is the worst 5% of the network. The 5 by 5 matrix has fixed classes. Fuzzy "
            "inference follows the matrix without its jumps."
        ),
    )

    input: p.Layer = p.layer(msg("Pipes"), geometry="for the report")
    pof_field: str = p.field(
        msg("Probability of failure (0 to 1)"), likely=["pof_wtd", "pof_now", "pof", "ft_prob"]
    )
    cof_field: str = p.field(msg("Consequence of failure"), likely=["cof", "supply_cof"])
    id_field: str | None = p.field(msg("Pipe id, for the report"), likely=["pipe_id"], optional=True)
    streets: p.OptionalLayer = p.streets()
    output: p.Output = p.output_layer(msg("Pipes with risk"))
    report: p.Output = p.report()

    def also_reads(self, field: str) -> bool:
        return field.lower() in ("pof_now", "cctv_seen", "cctv_year")
