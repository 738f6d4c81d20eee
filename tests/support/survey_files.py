"""One made-up survey in each exchange format.

P1 runs 40 m east from M1 to M2, and was filmed with the flow: a crack at 10.5 m and roots at 25 m.
P2 runs 30 m north from M2 to M3, and was filmed against the flow: a collapse 5 m from M3.
"""

GERMAN, DUTCH = (500_000, 5_700_000), (150_000, 450_000)
NODES = {"M1": (0, 0, 12.5, 10.0), "M2": (40, 0, 12.0, 9.8), "M3": (40, 30, 11.5, 9.5)}
# Id, ends, length, size, year, date, filmed against the flow, and each observation's distance and code.
PIPES = (
    (
        "P1",
        "M1",
        "M2",
        40,
        300,
        1965,
        "2021-03-04",
        False,
        ((0, "BCD"), (10.5, "BABBA"), (25, "BBAA"), (40, "BCE")),
    ),
    ("P2", "M2", "M3", 30, 400, 1980, "2021-03-15", True, ((0, "BCD"), (5, "BACC"), (30, "BCE"))),
)
INSPECTOR = "Inspector Name"


def tags(**values):
    return "".join(f"<{tag}>{value}</{tag}>\n" for tag, value in values.items() if value != "")


def place(node, origin):
    return origin[0] + NODES[node][0], origin[1] + NODES[node][1]


def isybau_document(*records):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<Identifikation xmlns="urn:example:isybau">\n'
        + tags(Version="2013-02", Datenkollektive="\n" + "".join(records))
        + "</Identifikation>\n"
    )


def isybau_assets(crs="ETRS89_UTM32", origin=GERMAN):
    def point(node, **more):
        x, y = place(node, origin)
        return tags(Rechtswert=f"{x:.3f}", Hochwert=f"{y:.3f}", **more)

    records = []
    for node, (_, _, ground, invert) in NODES.items():
        points = tags(Punkt=point(node, Punkthoehe=ground, PunktattributAbwasser="DMP"))
        points += tags(Punkt=point(node, Punkthoehe=invert, PunktattributAbwasser="SMP"))
        outfall = tags(KnotenTyp=2, Bauwerk=tags(Bauwerkstyp=5))
        records.append(
            tags(Objektbezeichnung=node, Objektart=2, Knoten=outfall if node == "M3" else tags(KnotenTyp=0))
            + tags(Geometrie=tags(Geometriedaten=tags(Knoten=points), CRSLage=crs))
        )
    for (name, up, down, length, size, year, *_), material in zip(PIPES, ("STZ", "B")):
        edge = tags(KantenTyp=0, KnotenZulauf=up, KnotenAblauf=down, SohlhoeheZulauf=NODES[up][3])
        edge += tags(
            SohlhoeheAblauf=NODES[down][3], Laenge=length, Material=material, Profil=tags(Profilhoehe=size)
        )
        line = tags(Kanten=tags(Kante=tags(Start=point(up), Ende=point(down))))
        records.append(
            tags(Objektbezeichnung=name, Objektart=1, Status=0, Baujahr=year, Kante=edge)
            + tags(Geometrie=tags(Geometriedaten=line, CRSLage=crs))
        )
    return "".join(tags(AbwassertechnischeAnlage=record) for record in records)


def isybau_inspection(name, date, against, observations, grade="", classes=None):
    states = "".join(
        tags(
            RZustand=tags(
                Station=distance,
                InspektionsKode=code[:3],
                Charakterisierung1=code[3:4],
                Charakterisierung2=code[4:],
                Kommentar="Längsriss" if code.startswith("BAB") else "",
                Klassifizierung=tags(MaxSKeAuto=(classes or {}).get(code, "")),
            )
        )
        for distance, code in observations
    )
    run = tags(Inspektionsrichtung="U" if against else "O", Inspektionsdaten=states)
    run += tags(Bewertung=tags(KlasseAutomatisch=grade))
    survey = tags(Inspektionsdatum=date, NameUntersucher=INSPECTOR, Rohrleitung=run)
    return tags(
        InspizierteAbwassertechnischeAnlage=tags(
            Objektbezeichnung=name, Anlagentyp=1, OptischeInspektion=survey
        )
    )


def isybau_condition():
    classes = {"BABBA": 3, "BBAA": 2, "BACC": 5}
    return "".join(
        isybau_inspection(pipe[0], *pipe[6:], grade, classes) for pipe, grade in zip(PIPES, (3, 5))
    )


def isybau():
    return isybau_document(isybau_assets(), isybau_condition())


def m150():
    def point(node, level):
        x, y = place(node, GERMAN)
        return tags(
            GP=tags(GP002="UTM", GP005=f"{x},000", GP006=f"{y},000", GP007=str(level).replace(".", ","))
        )

    classes, records = {"BABBA": 2, "BBAA": 3, "BACC": 0}, [tags(FD=tags(FD001="04-2010"))]
    for (name, up, down, length, size, year, date, against, seen), material in zip(PIPES, ("Stz", "B")):
        run = tags(HI101="G" if against else "I", HI104=".".join(date.split("-")[::-1]), HI112=INSPECTOR)
        for distance, code in seen:
            state = tags(
                HZ001=str(distance).replace(".", ","), HZ002=code[:3], HZ014=code[3:4], HZ015=code[4:]
            )
            run += tags(
                HZ=state + tags(HZ010="Längsriss" * code.startswith("BAB"), HZ207=classes.get(code, ""))
            )
        pipe = tags(HG001=name, HG003=up, HG004=down, HG303=year, HG304=material, HG307=size, HG310=length)
        records.append(tags(HG=pipe + tags(GO=point(up, NODES[up][3]) + point(down, NODES[down][3]), HI=run)))
    for node, (_, _, ground, invert) in NODES.items():
        cover = tags(GO002="D") + point(node, ground)
        records.append(tags(KG=tags(KG001=node, KG211=f"{ground - invert:.2f}", KG305="S", GO=cover)))
    return '<?xml version="1.0" encoding="UTF-8"?>\n<DATA>\n' + "".join(records) + "</DATA>\n"


def _european(pipe, material):
    """The header as a surveyor writes it: node 1 is where the camera started."""
    name, up, down, length, size, year, date, against, _ = pipe
    first, second = (down, up) if against else (up, down)
    return {
        **{"AAA": name, "AAB": first, "AAD": first, "AAF": second, "AAK": "B" if against else "A"},
        **{"ABF": date, "ABH": INSPECTOR, "ABQ": length, "ACB": size, "ACD": material, "ACN": year},
        **{"AXG": NODES[first][3], "AXH": NODES[second][3]},
    }


def _remark(code):
    return "Längsriss" * code.startswith("BAB")


def ribx(tag="ZB_A"):
    records = [tags(ZA=tags(A2="nl", A6="RIBX 1.3"))]
    for pipe, material in zip(PIPES, ("AE", "AG")):
        header = _european(pipe, material)
        for node, key in (("AAD", "AAE"), ("AAF", "AAG")):
            x, y = place(header[node], DUTCH)
            header[key] = f'<gml:Point srsName="Netherlands-RD"><gml:pos>{x} {y}</gml:pos></gml:Point>'
        states = [tags(A=code[:3], B=code[3:4], C=code[4:], F=_remark(code), I=at) for at, code in pipe[8]]
        states.append(tags(A="BXA", B="K", D=-0.4, I=3))
        if tag == "ZB_G":
            header = {"G" + key[1:]: value for key, value in header.items()}
        records.append(tags(**{tag: tags(**header) + "".join(tags(ZC=state) for state in states)}))
    return '<?xml version="1.0"?>\n<DATA xmlns:gml="urn:example:gml">\n' + "".join(records) + "</DATA>\n"


def sufrib_line(kind, count, cells):
    return "|".join([kind, *(f"{cells.get(at, '')!s:<3}" for at in range(1, count))]) + "\n"


def sufrib():
    lines = [sufrib_line("*ALGE", 12, {1: "SUFRIB2.1", 6: INSPECTOR})]
    places = {1: "AAA", 4: "AAD", 6: "AAF", 11: "AAK", 18: "ABF", 25: "ABQ", 27: "ACB", 29: "ACD", 39: "ACN"}
    for pipe, material in zip(PIPES, ("AE", "AG")):
        header = _european(pipe, material)
        cells = {at: header[key] for at, key in {**places, 47: "AXG", 48: "AXH"}.items()}
        cells |= {at + 1: "{:.2f}/{:.2f}".format(*place(cells[at], DUTCH)) for at in (4, 6)}
        lines.append(sufrib_line("*RIOO", 49, cells))
        for at, code in pipe[8]:
            row = {
                1: f"{at:06.2f}",
                2: 1,
                5: pipe[0],
                6: code[:3],
                7: code[3:4],
                8: code[4:],
                16: _remark(code),
            }
            lines.append(sufrib_line("*WAAR", 23, row))
    lines.append(
        sufrib_line("*PUT", 40, {1: "M1", 2: "{}/{}".format(*DUTCH), 8: "A", 12: "2021-03-04", 39: 12.5})
    )
    lines.append(sufrib_line("*WAAR", 23, {1: 0, 5: "M1", 6: "DAB"}))
    return "".join(lines)


def en_text():
    lines = ["#A1=UTF-8", "#A2=de", "#A3=;", "#A4=,", '#A5="']
    for pipe, material in zip(PIPES, ("AE", "AG")):
        header = _european(pipe, material)
        header |= {
            key: "{} {}".format(*place(header[node], GERMAN))
            for node, key in (("AAD", "AAE"), ("AAF", "AAG"))
        }
        for number, keys in enumerate((sorted(header)[:7], sorted(header)[7:]), 1):
            lines += [
                f"#B0{number}=" + ";".join(keys),
                ";".join(str(header[key]).replace(".", ",") for key in keys),
            ]
        lines.append("#C=I;A;B;C;F")
        lines += [
            f'{str(at).replace(".", ",")};{code[:3]};{code[3:4]};{code[4:]};"{_remark(code)}"'
            for at, code in pipe[8]
        ]
        lines.append("#Z")
    return "\n".join(lines) + "\n"


FORMATS = {"isybau": isybau, "m150": m150, "ribx": ribx, "sufrib": sufrib, "en_text": en_text}
