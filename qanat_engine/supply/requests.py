"""The parameters of `shutoff` and `outage`."""

from __future__ import annotations

from .. import parameters as p
from ..clusters import Workers
from ..request import Request
from ..translation import msg

_AS_CONSEQUENCE = msg("supply_cof scales the harm from 0 to 1. Choose it as the consequence in “Risk”.")
_STATUS_WORDS = ("stat", "cycle", "etat", "état", "estado", "وضعیت")


def is_status_field(name: str) -> bool:
    return any(word in name.lower() for word in _STATUS_WORDS)


@p.frozen
class ShutOff(Request):
    TITLE = msg("Who loses water (from GIS layers)")
    HELP = (
        msg(
            "For each main, finds the valves to close for a repair, the segment that they shut, and the "
            "customers and length that lose supply, those cut off beyond the segment included. It needs no "
            "hydraulic model."
        ),
        msg(
            "It also ranks the valves by the harm if one fails to close and, given break rates, gives the "
            "customer-hours lost per year. What could not be placed or reaches no source is in the layer of "
            "problems."
        ),
        _AS_CONSEQUENCE,
    )
    WHOLE_INPUT = True
    NUMBERS = {
        "SEGMENT_COUNT": msg("Segments"),
        "UNFED_M": msg("Length that reaches no source (m)"),
        "CUSTOMER_HOURS": msg("Customer-hours lost per year"),
    }

    input: p.Layer = p.layer(msg("Mains"), "line")
    rate_field: str | None = p.field(
        msg("Breaks per km and year"),
        likely=["rate"],
        optional=True,
        help=msg("The rate of a break forecast."),
    )
    id_field: str | None = p.field(
        msg("Main id"), likely=["main_id", "pipe_id"], optional=True, advanced=True
    )
    length_field: str | None = p.field(
        msg("Length of the main"), optional=True, advanced=True, help=msg("If empty, the line is measured.")
    )
    length_unit: p.Choice[str] = p.length_unit(msg("Unit of the length"))
    status_field: str | None = p.field(
        msg("Status of the main"),
        optional=True,
        advanced=True,
        help=msg("Mains that are abandoned or only planned are left out."),
    )
    in_service: str = p.text(
        msg("Statuses that mean in service"),
        optional=True,
        advanced=True,
        help=msg("Separate them with commas. If empty, common words are recognised."),
    )
    valves: p.Layer = p.layer(msg("Valves"), "point", whole=True)
    type_field: str | None = p.field(
        msg("Valve type"),
        "valves",
        likely=["function", "valve_type", "purpose", "kind", "type"],
        optional=True,
        help=msg("Service, hydrant, drain and air valves shut no main, and are left out."),
    )
    closed_field: str | None = p.field(
        msg("Field of closed valves"),
        "valves",
        likely=["closed", "normally_closed", "is_closed", "normal_position"],
        optional=True,
        help=msg("No water passes a valve that is normally closed."),
    )
    valve_id_field: str | None = p.field(
        msg("Valve id"),
        "valves",
        likely=["valve_id"],
        optional=True,
        advanced=True,
        help=msg("If empty, a field called valve_id or id, or else the feature's number."),
    )
    valve_main_field: str | None = p.field(
        msg("Id of the valve's main"),
        "valves",
        optional=True,
        advanced=True,
        help=msg("Decides which main a valve shuts where several are within the tolerance."),
    )
    valve_types: str = p.text(
        msg("Valve types that shut a main"),
        optional=True,
        advanced=True,
        help=msg("Separate them with commas. If empty, common words are recognised."),
    )
    closed_values: str = p.text(
        msg("Values that mean closed"),
        optional=True,
        advanced=True,
        help=msg("Separate them with commas. If empty, common words are recognised."),
    )
    sources: p.OptionalLayer = p.layer(
        msg("Sources"),
        "any",
        optional=True,
        help=msg("Reservoirs, tanks, wells and inlets. Without them, only the segment itself is counted."),
    )
    customers: p.OptionalLayer = p.layer(
        msg("Customers"),
        "any",
        optional=True,
        help=msg("Each is served by the nearest main. Without them, length stands in."),
    )
    weight_field: str | None = p.field(
        msg("Weight of a customer"),
        "customers",
        optional=True,
        help=msg("Such as people or consumption. If empty, each counts as one."),
    )
    tolerance: float = p.number(
        msg("Tolerance (m)"),
        0.5,
        0,
        help=msg("How far a valve, or the loose end of a main, may lie from the main that it belongs to."),
    )
    source_reach: float = p.number(msg("A source feeds a main within (m)"), 30, 0, advanced=True)
    customer_reach: float = p.number(msg("A customer is served by a main within (m)"), 100, 0, advanced=True)
    join_vertices: bool = p.switch(
        msg("Join mains that cross at a shared vertex"),
        advanced=True,
        help=msg("Otherwise mains are joined only where one of them ends."),
    )
    repair_hours: float = p.number(msg("Hours without water for a repair"), 6, 0, advanced=True)
    streets: p.OptionalLayer = p.streets()
    output: p.Output = p.output_layer(msg("Mains with their shut-offs"), "line")
    segments: p.Output = p.output_layer(msg("Segments"), "line", drawn="lines", measured=True, optional=True)
    ranked_valves: p.Output = p.output_layer(msg("Ranked valves"), "point", measured=True, optional=True)
    problems: p.Output = p.output_layer(msg("Problems in the layers"), "point", measured=True, optional=True)
    report: p.Output = p.report()

    def also_reads(self, field: str) -> bool:
        return is_status_field(field) or field.lower() in ("is_retired", "main_id", "pipe_id")


@p.frozen
class Outage(Workers, Request):
    TITLE = msg("Who loses water (from an EPANET model)")
    HELP = (
        msg(
            "Shuts each segment of an EPANET model in turn, and finds the demand that is not served, by "
            "pressure-driven simulation. It also sees tanks that run empty and pressure that fails far from "
            "the repair. With no valves, each pipe is shut alone."
        ),
        msg(
            "unserved is in cubic metres, beyond what the intact network lacks, and out_rank 1 is the worst "
            "segment. A run that does not balance is flagged and never ranked."
        ),
        _AS_CONSEQUENCE,
        msg("The log states the expected run time. After Cancel, run it again to resume."),
    )
    NUMBERS = {
        "SEGMENT_COUNT": msg("Segments"),
        "UNBALANCED": msg("Closures that do not balance"),
        "DEMAND": msg("Demand in the hours of the closure (m³)"),
        "INTACT_SHORTFALL": msg("Shortfall with nothing shut (m³)"),
    }

    model: p.File = p.file(msg("EPANET model"), "inp", help=msg("An EPANET input file. It is never changed."))
    input: p.OptionalLayer = p.layer(
        msg("Mains"),
        optional=True,
        help=msg("Your own layer, to add the results to. If empty, the model's pipes are drawn."),
    )
    id_field: str | None = p.field(
        msg("Field with the model's pipe ids"),
        likely=["epanet_id", "main_id", "pipe_id", "id"],
        optional=True,
    )
    valve_links: p.OptionalLayer = p.layer(
        msg("Valves as a table"),
        whole=True,
        optional=True,
        help=msg("The columns link and node: the link that a valve is on, and the node at that end of it."),
    )
    valves: p.OptionalLayer = p.layer(
        msg("Valves as points"),
        "point",
        geometry="as drawn",
        whole=True,
        optional=True,
        help=msg("Each is put at the nearer end of the nearest link."),
    )
    type_field: str | None = p.field(
        msg("Valve type"),
        "valves",
        likely=["function", "valve_type", "purpose", "kind", "type"],
        optional=True,
        help=msg("Service, hydrant, drain and air valves shut no main, and are left out."),
    )
    valve_types: str = p.text(
        msg("Valve types that shut a main"),
        optional=True,
        advanced=True,
        help=msg("Separate them with commas. If empty, common words are recognised."),
    )
    tolerance: float = p.number(msg("A valve belongs to a link within (m)"), 5, 0, advanced=True)
    crs: str = p.model_crs()
    start: float = p.number(msg("The closure starts (hours from the model's start)"), 0, 0, 8760)
    hours: float = p.number(msg("The closure lasts (hours)"), 24, 0.1, 8760)
    pressure: float = p.number(
        msg("Pressure for full supply (m)"),
        14.06,
        0.5,
        help=msg("14.06 m is 20 psi. Below it, a junction gets less, and at no pressure nothing."),
    )
    step: int = p.integer(msg("Hydraulic time step (s)"), 300, 1, 3600, advanced=True)
    throttles: p.Choice[str] = p.choice(
        msg("Throttle valves to open fully"),
        {"isolating": msg("Those given as valves"), "all": msg("All of them"), "none": msg("None of them")},
        advanced=True,
        help=msg("Models often hold isolation valves as throttle valves, with a setting that means nothing."),
    )
    shortcuts: bool = p.switch(
        msg("Use shortcuts"),
        True,
        advanced=True,
        help=msg("Leave out dead-end branches while they have pressure enough. Every run checks that."),
    )
    streets: p.OptionalLayer = p.streets("as drawn")
    output: p.Output = p.output_layer(msg("Mains with unserved demand"), drawn="line")
    segments: p.Output = p.output_layer(msg("Segments"), "line", drawn="lines", optional=True)
    placed_valves: p.Output = p.output_layer(msg("Valves as placed"), "point", optional=True)
    report: p.Output = p.report()

    def also_reads(self, field: str) -> bool:
        return field.lower() == "epanet_id"
