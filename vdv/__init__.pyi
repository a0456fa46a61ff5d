from . import dynamics as dynamics
from .calibration.archive import FORMAT_VERSION as FORMAT_VERSION
from .calibration.models import DEFAULT_MODEL as DEFAULT_MODEL, MODELS as MODELS
from .calibration.report import Report as Report
from .calibration.settings import Settings as Settings
from .errors import (
    CalibrationError as CalibrationError,
    FormatError as FormatError,
    InstrumentError as InstrumentError,
    PositionsError as PositionsError,
    SettingsError as SettingsError,
    SnapshotError as SnapshotError,
    SnapshotTooLargeError as SnapshotTooLargeError,
    VdvError as VdvError,
)
from .front.calibrate import calibrate as calibrate, warm_up as warm_up
from .front.calibration import Calibration as Calibration
from .front.changes import Changes as Changes
from .history import History as History
from .instruments import Instrument as Instrument
from .market.cleaning import clean as clean
from .market.events import Event as Event
from .market.limits import Limits as Limits
from .market.market import Market as Market
from .market.report import DataReport as DataReport, data_report as data_report
from .market.snapshot import Snapshot as Snapshot, merge_snapshots as merge_snapshots, read_snapshot as read_snapshot
from .positions.reading import PassedOver as PassedOver, read_positions as read_positions
from .pricing.results import Greeks as Greeks, Price as Price, Unpriced as Unpriced
from .risk.buckets import Buckets as Buckets
from .risk.explain import Explanation as Explanation
from .risk.marks import Mark as Mark
from .risk.portfolio import Portfolio as Portfolio, Position as Position, UnpricedPosition as UnpricedPosition
from .risk.quote_risk import QuoteRisk as QuoteRisk
from .risk.scenarios import ScenarioProfits as ScenarioProfits, Scenarios as Scenarios
from .risk.stresses import STRESSES as STRESSES, Scenario as Scenario
from .risk.surface import Surface as Surface
from .risk.valuation import Valuation as Valuation
from .sample import sample_snapshot as sample_snapshot
from .simulation.consistency import ConsistencyAnalysis as ConsistencyAnalysis
from .simulation.paths import Estimate as Estimate, Paths as Paths
from .version import __version__ as __version__
