"""One quantile regression, by statsmodels."""

import warnings

import numpy as np


def fit_quantile(design: np.ndarray, target: np.ndarray, quantile: float) -> np.ndarray:
    """Coefficients for a design whose columns may be constant or nearly alike.

    The fit runs on orthonormal columns and a target of unit spread, so that one tolerance suits every use.
    """
    from statsmodels.regression.quantile_regression import QuantReg

    basis, strengths, directions = np.linalg.svd(design, full_matrices=False)
    real = strengths > 1e-4 * strengths[0]
    basis, root_n = basis[:, real], np.sqrt(len(target))
    least_squares = basis.T @ target
    residual = target - basis @ least_squares
    spread = max(float(np.abs(residual).mean()), 1e-12)
    # The warnings concern the standard errors, which are not used, and the last digits of the iteration.
    with warnings.catch_warnings(action="ignore"):
        result = QuantReg(residual / spread, basis * root_n).fit(
            quantile, vcov="iid", p_tol=2e-3, max_iter=200
        )
    return np.asarray(
        directions[real].T @ ((least_squares + result.params * spread * root_n) / strengths[real])
    )
