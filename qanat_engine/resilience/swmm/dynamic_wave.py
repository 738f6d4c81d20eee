"""Makes a model that was built for kinematic or steady routing fit to run by dynamic wave."""

from __future__ import annotations

from collections import Counter

from qanat_engine.feedback import Feedback, examples
from qanat_engine.resilience.swmm.inp import Model, Row, join_tokens
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.translation import tr


def is_switched(model: Model) -> bool:
    return not model.option("FLOW_ROUTING", "DYNWAVE").startswith(("DYNWAVE", "DW"))


def for_dynamic_wave(network: Network, feedback: Feedback) -> Network:
    """What is added comes last, so the user's nodes, links and lines keep their numbers."""
    model = network.model
    if not is_switched(model):
        return network
    feedback.warn(tr("The model was run with dynamic wave routing, because only that lets water back up."))
    if dividers := [row.name for row in network.nodes if row.section == "DIVIDERS"]:
        feedback.doubt(
            tr(
                "Under dynamic wave routing SWMM ignores the rule of a flow divider, and splits its flow by "
                "the pipes' levels and sizes. Remodel these as weirs or orifices: {ids}.",
                ids=examples(dividers),
            )
        )
    lines, twins = list(model.lines), {}
    leaving, arrived = {start for start, _ in network.ends}, Counter[int]()
    for link, (_, end) in enumerate(network.ends):
        row, node = network.links[link], network.nodes[end]
        arrived[end] += 1
        if node.section == "OUTFALLS" and arrived[end] > 1:  # dynamic wave allows it one link
            name = f"qanat_twin_{link}"
            lines[row.line - 1] = join_tokens(*row.tokens[:2], name, *row.tokens[3:])
            lines += ["[OUTFALLS]", join_tokens(name, *node.tokens[1:])]
            twins[name] = end
    dead_ends = [n for n in arrived if n not in leaving and network.nodes[n].section == "JUNCTIONS"]
    for end in dead_ends:
        twins[name := f"qanat_end_{end}"] = end
        lines += _outlet_for(model, network.nodes[end], name)
    if dead_ends:
        feedback.assume(
            tr(
                "Under the model's own routing, water leaves at a junction with no outgoing link. These were "
                "given a free outfall: {ids}.",
                ids=examples(network.node_ids[end] for end in dead_ends),
            )
        )
    fitted = Network(Model("\n".join(lines), model.path))
    fitted.outfall_twins = {fitted.node_number[name.upper()]: node for name, node in twins.items()}
    return fitted


def _outlet_for(model: Model, node: Row, name: str) -> list[str]:
    """A dummy link passes on whatever arrives."""
    return [
        "[OUTFALLS]",
        join_tokens(name, model.number(node, 1) - 1, "FREE"),
        "[CONDUITS]",
        join_tokens(name, node.name, name, 100, 0.01, *(["*"] * 2 if model.offsets_are_levels else [0, 0])),
        "[XSECTIONS]",
        f"{name} DUMMY 0 0 0 0",
    ]
