"""Every analysis on pandas DataFrames, or on GeoDataFrames in any coordinate system.

    graded = api.proximity(pipes, near=schools, name="school")
    graded.frame, graded.values, graded.tables, graded.warnings

A function is named by its algorithm's id. The input comes first, and the other keywords are the algorithm's
parameters in lower case, with the same defaults: `help(api.proximity)` lists them.
"""

from qanat_engine.actions.requests import Actions
from qanat_engine.api.calling import analysis
from qanat_engine.api.calling import show_progress as show_progress
from qanat_engine.api.outcome import Outcome as Outcome
from qanat_engine.cctv.requests import ImportCctv
from qanat_engine.condition.requests import Condition
from qanat_engine.consequence.requests import Ahp, AttributeGrade, Cof, Proximity, RoadGrade
from qanat_engine.data_check.requests import CheckData
from qanat_engine.fault_tree.requests import AssetFaultTree, FaultTree
from qanat_engine.inspections.requests import Inspections
from qanat_engine.mains.requests import ApplyBreakRate, BreakRate, LinkBreaks, Timing
from qanat_engine.probability.requests import ApplyPof, Pof
from qanat_engine.renewal.requests import RenewalPlan
from qanat_engine.resilience.requests import BuildSwmm, Criticality, Gra, SwmmLayers
from qanat_engine.risk.requests import Risk
from qanat_engine.sewer_risk.requests import SewerRisk
from qanat_engine.strategy.requests import Strategy
from qanat_engine.supply.requests import Outage, ShutOff
from qanat_engine.town.requests import SampleData

checkdata = analysis(CheckData)
sampledata = analysis(SampleData)
importcctv = analysis(ImportCctv)

applypof = analysis(ApplyPof)
condition = analysis(Condition)
inspections = analysis(Inspections)
pof = analysis(Pof)
sewerrisk = analysis(SewerRisk)

ahp = analysis(Ahp)
attributegrade = analysis(AttributeGrade)
cof = analysis(Cof)
proximity = analysis(Proximity)
roadgrade = analysis(RoadGrade)

actions = analysis(Actions)
renewalplan = analysis(RenewalPlan)
risk = analysis(Risk)
strategy = analysis(Strategy)

buildswmm = analysis(BuildSwmm)
criticality = analysis(Criticality)
gra = analysis(Gra)
swmmlayers = analysis(SwmmLayers)

assetfaulttree = analysis(AssetFaultTree)
faulttree = analysis(FaultTree)

applybreakrate = analysis(ApplyBreakRate)
breakrate = analysis(BreakRate)
linkbreaks = analysis(LinkBreaks)
outage = analysis(Outage)
shutoff = analysis(ShutOff)
timing = analysis(Timing)
