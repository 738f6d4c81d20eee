"""Shutting links of an open project, so that nothing in the model can open them again."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from qanat_engine.supply.epanet.project import EN, Project

_NO_STATUS = -1


def make_closable(project: Project, links: Iterable[int]) -> dict[int, int]:
    """EPANET cannot close a pipe with a check valve, so each gets a short plain pipe that is closed instead.

    Returns those by the links' indices. The new junctions move the indices of tanks and reservoirs up.
    """
    stand_ins = {}
    for link in links:
        if project.getlinktype(link) == EN.EN_CVPIPE:
            name = f"~qanat~{link}"
            joint = project.addnode(name, EN.EN_JUNCTION)
            # A new link is made between names, and the user's own may not be text that the toolkit takes.
            spare = project.addnode(f"{name}~", EN.EN_JUNCTION)
            stand_ins[link] = project.addlink(name, EN.EN_PIPE, name, f"{name}~")
            upstream, downstream = project.getlinknodes(link)
            project.setlinknodes(stand_ins[link], joint, downstream)
            project.setlinknodes(link, upstream, joint)
            project.deletenode(spare, EN.EN_UNCONDITIONAL)
            diameter, roughness = (project.getlinkvalue(link, k) for k in (EN.EN_DIAMETER, EN.EN_ROUGHNESS))
            project.setpipedata(stand_ins[link], 0.1, diameter, roughness, 0)
    return stand_ins


def shut_links(project: Project, links: Collection[int]) -> None:
    """A rule keeps its actions on other links."""
    for control in range(project.getcount(EN.EN_CONTROLCOUNT), 0, -1):
        if project.getcontrol(control)[1] in links:
            project.deletecontrol(control)  # a disabled control would still obey a junction's pressure
    for rule in range(1, project.getcount(EN.EN_RULECOUNT) + 1):
        _, thens, elses, _ = project.getrule(rule)
        for count, read, write in (
            (thens, project.getthenaction, project.setthenaction),
            (elses, project.getelseaction, project.setelseaction),
        ):
            for action in range(1, count + 1):
                if (link := read(rule, action)[0]) in links:
                    write(rule, action, link, _NO_STATUS, EN.EN_MISSING)
    for link in links:
        project.setlinkvalue(link, EN.EN_LINKPATTERN, 0)
        project.setlinkvalue(link, EN.EN_STATUS, EN.EN_CLOSED)
        for leak in (EN.EN_LEAK_AREA, EN.EN_LEAK_EXPAN):
            if project.getlinkvalue(link, leak):
                project.setlinkvalue(link, leak, 0)


def drain(project: Project, junctions: Iterable[int]) -> None:
    """No demand is drawn at these any more. Their emitters stop for want of pressure."""
    for junction in junctions:
        for category in range(1, project.getnumdemands(junction) + 1):
            project.setbasedemand(junction, category, 0)
