"""The stopping rules of the paper, the mixtures, and what a new rule must provide."""

from qcd.detectors.base import Detector
from qcd.detectors.charts import (
    MSR,
    ChartDetector,
    MixtureSR,
    ModifiedMSR,
    OneSidedTest,
    ShiryaevSR,
)
from qcd.detectors.classical import CUSUM, ShiryaevRoberts
from qcd.detectors.contract import Form, StoppingRule
from qcd.detectors.distant import DistantGrid
from qcd.detectors.glr import GLRSR
from qcd.detectors.monitor import Detection, Monitor
from qcd.detectors.recursion import Recursion
from qcd.detectors.sources import Sources
from qcd.detectors.stream import Stream
from qcd.detectors.subsets import WindowedMixtureSR
from qcd.detectors.window_streams import Table
from qcd.detectors.windowed import WindowedMSR, WindowMonitor

__all__ = [
    "CUSUM",
    "GLRSR",
    "MSR",
    "ChartDetector",
    "Detection",
    "Detector",
    "DistantGrid",
    "Form",
    "MixtureSR",
    "ModifiedMSR",
    "Monitor",
    "OneSidedTest",
    "Recursion",
    "ShiryaevRoberts",
    "ShiryaevSR",
    "Sources",
    "StoppingRule",
    "Stream",
    "Table",
    "WindowMonitor",
    "WindowedMSR",
    "WindowedMixtureSR",
]
