import pytest

from qanat_engine.reading.field_names import best_field, is_row_id, likely_fields

DECOYS = [
    *("OBJECTID", "fid", "GlobalID", "CREATEDATE", "LASTUPDATE", "date", "INSTALLEDBY", "INSTALL_COST"),
    *("INSP_DATE", "LINEDYEAR", "LINED_DATE", "LINED_MATERIAL", "DATE_UPGRADED", "MANHOLE_DIAMETER"),
    *("upstream_length", "ROADSEGMENTID", "pipe_age", "CONSTR_TYPE", "ESTIMATE", "MAINSHAPE", "MAINTBY"),
    *("WATERTYPE", "INSTANCE", "MEDIAN", "FORMAT"),
]


@pytest.mark.parametrize(
    ("role", "names"),
    [
        (
            "laid",
            "INSTDATE DATEINST DATE_INSTALLED INST_YR Constr_Year Year_Inst Baujahr InstallDate YRBUILT",
        ),
        (
            "laid",
            "INSTALLDAT INSTALLATI YEAR_INSTA yearConstructed Aanlegjaar ANNEE_POSE année_de_pose سال_نصب",
        ),
        ("laid", "INSERVICEDATE In_Service_Date YEAR_LAID ASBUILT_YEAR Einbaujahr ConstructionYear year"),
        (
            "material",
            "MATERIAL PIPEMAT MAT_TYPE PipeMaterial Rohrmaterial MATÉRIAU WERKSTOFF جنس_لوله wMain_Matl",
        ),
        ("diameter", "INSIDEDIAMETER PIPE_SIZE DIAM_MM NomDia DN Diamètre Nennweite PIPESIZE height_mm قطر"),
        ("length", "Shape__Length SHAPE.STLength() RECORDEDLENGTH Length_2D PIPELEN Länge Shape_Leng"),
        ("depth", "DEPTH AvgDepth depth1_m UP_DEPTH Tiefe"),
        ("pipe_id", "FACILITYID WATMAINID AssetID MAIN_ID PIPE_NO Haltungsbezeichnung id"),
        ("from_node", "FROMMH UPSTREAM_SMH UpstreamNodeID US_NODE"),
        ("to_node", "TOMH DOWNSTREAM_SMH DownstreamNodeID DN_MH"),
        ("invert_up", "UPELEV INVERTUS UpstreamInvert UPSTREAM_ELEVATION"),
        ("invert_dn", "DOWNELEV INVERTDS DownstreamInvert INV_DN"),
        ("ground", "RIM_ELEVATION RIMELEV cover_level Deckelhöhe"),
    ],
)
def test_usual_names_are_found_among_decoys(role, names):
    assert best_field(role, DECOYS) is None
    assert [best_field(role, [*DECOYS, name]) for name in names.split()] == names.split()


def test_the_name_that_says_more_wins():
    assert likely_fields(["laid", "year"], ["year", "INSTALL_YR"]) == ["INSTALL_YR"]
    assert likely_fields(["length"], ["Shape_Length", "RECORDEDLENGTH"]) == ["RECORDEDLENGTH"]
    assert likely_fields(["lined"], ["LINED", "LINED_DATE"]) == ["LINED_DATE"]
    assert likely_fields(["lined"], ["lining", "LINER"]) == []
    assert likely_fields(["pipe_id", "id"], ["ID", "MAIN_ID"]) == ["MAIN_ID"]
    assert likely_fields(["diameter", "material", "pressure"], ["PRESSURE", "MATL", "DIA", "SIZE"]) == [
        *("PRESSURE", "DIA", "MATL")
    ]


def test_a_row_number_is_never_likely():
    rows = ["fid", "FID_1", "OBJECTID", "ogc_fid", "gid"]
    assert all(map(is_row_id, rows)) and not is_row_id("grid")
    assert likely_fields(["pof", "pipe_id", "fid"], rows) == []
