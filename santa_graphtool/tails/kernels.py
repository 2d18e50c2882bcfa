"""SHIM"""

from ..stats.form import pair_histogram as pair_histogram
from ..stats.form import row_histograms as row_histograms
from ..stats.form import row_totals as row_totals
from ..stats.form import set_score as set_score
from ..stats.form import weighted_pair_sums as weighted_pair_sums
