from .arrays import Floats as Floats
from .calibration.report import FitSummary as FitSummary
from .calibration.settings import LOCAL_VOLS as LOCAL_VOLS, TERMINALS as TERMINALS
from .errors import PositionsTooLargeError as PositionsTooLargeError, Problem as Problem
from .front.changes import ExpiryChange as ExpiryChange, FutureChange as FutureChange
from .front.charts import Comparison as Comparison, compare as compare, outline as outline
from .front.tenors import Tenor as Tenor, tenors as tenors
from .instruments import (
    BARRIER_TYPES as BARRIER_TYPES,
    QUOTING_TERMS as QUOTING_TERMS,
    START_FIXINGS as START_FIXINGS,
    named_by as named_by,
)
from .market.calendar import NEW_YORK as NEW_YORK
from .market.contracts import ROOTS as ROOTS, underlying as underlying
from .market.limits import chunks as chunks
from .market.market import Slice as Slice
from .market.proxies import PROXIES as PROXIES, VIX_FUNDS as VIX_FUNDS
from .market.readers.containers.survey import JsonGauge as JsonGauge, Survey as Survey, TooDeepError as TooDeepError
from .market.readers.files import glance_at as glance_at
from .market.snapshot import (
    DEFAULT_LIMITS as DEFAULT_LIMITS,
    SnapshotDocument as SnapshotDocument,
    read_named as read_named,
)
from .model.units import DAY as DAY, WINDOW as WINDOW
from .positions.reading import survey_book as survey_book
from .positions.sheet import book_sheets as book_sheets, read_rows as read_rows
from .products.batch import PATHS as PATHS
from .products.table import PRODUCTS as PRODUCTS, TYPES as TYPES
from .products.workload import Workload as Workload
from .quoting.blotter import workload_of as workload_of
from .quoting.tickets import MOST_DEPTH as MOST_DEPTH, MOST_LEGS as MOST_LEGS
from .risk.buckets import Bucket as Bucket
from .risk.costs import (
    explain_seconds as explain_seconds,
    portfolio_seconds as portfolio_seconds,
    price_seconds as price_seconds,
    scenario_seconds as scenario_seconds,
    surface_seconds as surface_seconds,
)
from .risk.explain import ExplainedLine as ExplainedLine, Parts as Parts
from .risk.portfolio import (
    Line as Line,
    Subtotal as Subtotal,
    UnpricedError as UnpricedError,
    refuse_positions as refuse_positions,
)
from .risk.scenarios import MOST_SCENARIOS as MOST_SCENARIOS, SPX_SHIFTS as SPX_SHIFTS, VIX_SHIFTS as VIX_SHIFTS
from .risk.surface import SurfaceSlice as SurfaceSlice
from .sample import is_synthetic as is_synthetic, sample_bytes as sample_bytes
from .simulation.consistency import (
    CONSISTENCY_BINS as CONSISTENCY_BINS,
    CONSISTENCY_DAYS as CONSISTENCY_DAYS,
    CONSISTENCY_PATHS as CONSISTENCY_PATHS,
    MOST_BINS as MOST_BINS,
)
from .threads import StoppedError as StoppedError, stop_signal as stop_signal
