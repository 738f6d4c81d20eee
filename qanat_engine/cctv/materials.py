"""The two lists of material codes. They clash: AZ is asbestos cement in one and “not known” in the other."""

from __future__ import annotations

from collections.abc import Sequence

from qanat_engine.cctv.collector import name_of
from qanat_engine.cctv.formats import GERMAN_FORMATS
from qanat_engine.cctv.records import Source
from qanat_engine.cctv.tally import Tally
from qanat_engine.reading.stand_ins import is_stand_in
from qanat_engine.translation import tr

_EN_OF_GERMAN = {
    **{"AZ": "AA", "BT": "AB", "TF": "AC", "ZG": "AD", "STZ": "AE", "ZM": "AF", "B": "AG", "OB": "AG"},
    **{"SB": "AH", "SPB": "AH", "SZB": "AI", "BS": "AJ", "FZ": "AK", "GFK": "AL", "GG": "AN", "GGG": "AO"},
    **{"ST": "AP", "EIS": "AQ", "MA": "AR", "EPX": "AT", "PH": "AU", "PE": "AV", "PEHD": "AV", "PP": "AW"},
    **{"PVC": "AX", "PVCU": "AX", "KST": "AY", "W": "AZ"},
}
_NOT_IDENTIFIED = "AZ"


def unify_materials(sources: Sequence[Source], tally: Tally) -> None:
    """Each pipe keeps its file's code, unless the files use both lists, and gains the code in words."""
    names = _names()
    mixed = len({source.format in GERMAN_FORMATS for source in sources if source.pipes}) > 1
    for source in sources:
        for pipe in source.pipes:
            code = name_of((pipe.material or "").upper()) or ""
            standard = _EN_OF_GERMAN.get(code, code) if source.format in GERMAN_FORMATS else code
            if not code or standard == _NOT_IDENTIFIED or is_stand_in(code, of_materials=True):
                pipe.material = None
                continue
            pipe.material, pipe.material_name = standard if mixed else code, names.get(standard)
            tally.add("recoded material", f"{code} → {standard}", pipe.material != code)


def _names() -> dict[str, str]:
    return {
        "AA": tr("Asbestos cement"),
        "AB": tr("Bitumen"),
        "AC": tr("Pitch fibre"),
        "AD": tr("Brick"),
        "AE": tr("Clay"),
        "AF": tr("Cement mortar"),
        "AG": tr("Concrete"),
        "AH": tr("Reinforced concrete"),
        "AI": tr("Sprayed concrete"),
        "AJ": tr("Concrete segments"),
        "AK": tr("Fibre cement"),
        "AL": tr("Fibre-reinforced plastic"),
        **dict.fromkeys(("AM", "AN"), tr("Cast iron")),
        "AO": tr("Ductile iron"),
        "AP": tr("Steel"),
        "AQ": tr("Iron or steel"),
        **dict.fromkeys(("AR", "AS"), tr("Masonry")),
        "AT": tr("Epoxy"),
        "AU": tr("Polyester"),
        "AV": tr("Polyethylene"),
        "AW": tr("Polypropylene"),
        "AX": "PVC",
        "AY": tr("Plastic"),
    }
