"""Benjamini-Hochberg with a weight for each gene: its odds of being real, before its own p is seen.

Weights that do not depend on a gene's own p-value keep the false discovery rate (Genovese et al.
2006). A false gene's p need only be no smaller than a uniform one, so discrete tests are safe.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ..._types import Floats
from ...stats.textbook import benjamini_hochberg

LARGEST_P = 0.05
"""No support lets a gene pass with a larger p-value of its own."""

# The fit sees only that a p-value is beyond one of these, since real tests are irregular there.
_FITTED_P = (1e-10, 0.1)
# Weak normal priors keep the fit finite. They are for the logit of the Beta's shape, the
# intercept, and each slope.
_PRIOR_MEANS, _PRIOR_PRECISIONS = (-1.0, -4.0, 0.0), (1.0, 0.25, 1.0)
# Twice the log likelihood that support must add. Each pair of neighbours counts twice in it, so
# this is about twice the 5% point of χ² with two degrees of freedom.
_CLEAR_GAIN = 12
# Odds beyond these would only take thresholds from other genes.
_LOG_ODDS = (-30, 1.5)


def adjusted(p: Floats, support: Floats, degree: Floats) -> tuple["Weighted", Floats, Floats]:
    """The weighted test, and then each gene's q-value without and with it."""
    odds = _prior_odds(p, support, degree)
    test = Weighted(p, np.ones(len(p)) if odds is None else odds, adapts=odds is not None)
    alone, weighted = benjamini_hochberg(p), test.q_values()
    # Its degree alone must not rescue a gene that no neighbour speaks for.
    return test, alone, np.where(support > 1, weighted, np.maximum(weighted, alone))


def _prior_odds(p: Floats, support: Floats, degree: Floats) -> Floats | None:
    """Each gene's odds of being real. None unless genes with more support have smaller p-values."""
    supported, connected = _standard(np.log(support)), _standard(np.log1p(degree))
    plain = [np.ones(len(p)), connected]
    without = _TwoGroups(p, np.column_stack(plain))
    model = _TwoGroups(p, np.column_stack([*plain, supported, _standard(supported * connected)]))
    is_clear = 2 * (model.log_posterior - without.log_posterior) > _CLEAR_GAIN
    if not (is_clear and model.parameters[3] > 0):
        return None
    return np.asarray(np.exp(np.clip(model.left_out_log_odds(), *_LOG_ODDS)))


def _standard(values: Floats) -> Floats:
    return (values - values.mean()) / values.std() if np.ptp(values) else np.zeros(len(values))


class _TwoGroups:
    """A p-value is uniform or, with odds that are log-linear in `predictors`, from Beta(a, 1)."""

    def __init__(self, p: Floats, predictors: Floats) -> None:
        from scipy.optimize import minimize

        self._is_small, self._log_p = p <= _FITTED_P[1], np.log(np.clip(p, *_FITTED_P))
        self._predictors = predictors
        repeats = (1, 1, predictors.shape[1] - 1)
        self._means = np.repeat(_PRIOR_MEANS, repeats)
        self._precisions = np.repeat(_PRIOR_PRECISIONS, repeats)
        best = minimize(self._loss, self._means, jac=True, method="L-BFGS-B")
        self.parameters: Floats = best.x
        self.log_posterior = -float(best.fun)

    def left_out_log_odds(self) -> Floats:
        """Each gene's, one scoring step away from the fit towards that without the gene."""
        scores = self._by_gene(self.parameters)[1]
        pull = scores @ np.linalg.inv(scores.T @ scores + np.diag(self._precisions))
        pull /= 1 - (pull * scores).sum(axis=1, keepdims=True)
        return np.asarray(((self.parameters - pull)[:, 1:] * self._predictors).sum(axis=1))

    def _loss(self, parameters: Floats) -> tuple[float, Floats]:
        likelihoods, scores = self._by_gene(parameters)
        away = parameters - self._means
        penalty = self._precisions * away
        return float(penalty @ away / 2 - likelihoods.sum()), penalty - scores.sum(axis=0)

    def _by_gene(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Each gene's log likelihood against the uniform, and its gradient."""
        a, log_odds = expit(parameters[0]), self._predictors @ parameters[1:]
        edge = _FITTED_P[1]
        beyond = -np.expm1(a * np.log(edge))
        log_ratio = np.where(
            self._is_small, np.log(a) + (a - 1) * self._log_p, np.log(beyond / (1 - edge))
        )
        by_a = np.where(self._is_small, 1 / a + self._log_p, -(edge**a) * np.log(edge) / beyond)
        real = expit(log_odds + log_ratio)
        by_slopes = self._predictors * (real - expit(log_odds))[:, None]
        likelihoods = np.logaddexp(0, log_odds + log_ratio) - np.logaddexp(0, log_odds)
        return likelihoods, np.column_stack([real * by_a * a * (1 - a), by_slopes])


@dataclass(frozen=True)
class Weighted:
    """At a cut c, a gene passes if its p is at most c times its weight, and at most LARGEST_P."""

    p: Floats
    weights: Floats
    adapts: bool
    """Whether to allow for the share of real genes among those with high weights."""

    @property
    def cuts(self) -> Floats:
        """The cut at which each gene passes; infinite if it never does."""
        return np.where(self.p <= LARGEST_P, self.p / self.weights, np.inf)

    def q_values(self) -> Floats:
        cuts, q = self.cuts, np.ones(len(self.p))
        order = np.argsort(cuts, kind="stable")[: np.count_nonzero(np.isfinite(cuts))]
        passing = np.arange(1, len(order) + 1)
        # The margin of one gene matters only in a short list, where the fit is least sure.
        rates = self.expected_false(cuts[order]) * (passing + 1) / passing**2
        q[order] = np.minimum(np.minimum.accumulate(rates[::-1])[::-1], 1)
        return q

    def expected_false(self, cuts: Floats) -> Floats:
        """At each cut: the sum of the thresholds of the genes that are not real."""
        order = np.argsort(self.weights, kind="stable")
        weights = self.weights[order]
        uncapped = np.searchsorted(weights, LARGEST_P / np.maximum(cuts, 1e-100))
        sums = []
        for counts in self._counts():
            below = np.append(0, np.cumsum(counts[order] * weights))[uncapped]
            above = np.append(np.cumsum(counts[order][::-1])[::-1], 0)[uncapped]
            sums.append(cuts * below + LARGEST_P * above)
        return np.asarray(np.min(sums, axis=0))

    def expected_false_above(self, cut: float, lowest_p: float) -> float:
        """Of those that pass at this cut, with p-values above `lowest_p`."""
        gaps = np.maximum(np.minimum(cut * self.weights, LARGEST_P) - lowest_p, 0)
        return min(float(counts @ gaps) for counts in self._counts())

    def _counts(self) -> list[Floats]:
        """Ways to count the genes that are not real: all genes, or those with p > ½ twice.

        The second is scaled to all genes, so that no gene is rescued by Storey's correction alone.
        """
        large = self.p > 0.5
        by_large = [large / min(large.mean(), 0.5)] if self.adapts and large.any() else []
        return [np.ones(len(self.p)), *by_large]
