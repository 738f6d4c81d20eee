"""The Open-PSA Model Exchange Format."""

# Attributes that carry what the format has no place for. Other programs pass over them.
FORMAT_ATTRIBUTE = "qanat-fault-tree-version"
NAME_ATTRIBUTE = "qanat-name"
FUZZY_ATTRIBUTE = "qanat-crisp-and-corners"
# Version 2 adds these, and fuzzy parameters. A tree that needs none of them is still written as version 1.
VIEWS_ATTRIBUTE = "qanat-weights-and-opinions"
TIME_ATTRIBUTE = "qanat-mission-time"
FORMAT_VERSIONS = ("1", "2")
OWN_ATTRIBUTES = (NAME_ATTRIBUTE, FUZZY_ATTRIBUTE, VIEWS_ATTRIBUTE, TIME_ATTRIBUTE)
