"""Times scikit-learn for the benchmarks. Prints seconds and the mean log-likelihood."""
import signal
import sys
import time
import timeit

import numpy as np
from sklearn.mixture import BayesianGaussianMixture, GaussianMixture
from sklearn.mixture._gaussian_mixture import _compute_precision_cholesky

KINDS = {"Full": "full", "Diagonal": "diag"}


def one_pass(rows, clusters, shape, passes, start_file, precision):
    rows, width = rows.astype(precision), rows.shape[1]
    weights, means, covariances = np.split(np.fromfile(start_file).astype(precision), [clusters, clusters * (1 + width)])
    covariances = covariances.reshape(clusters, width, width)
    kind = KINDS[shape]
    model = GaussianMixture(clusters, covariance_type=kind, reg_covar=1e-12)
    model.weights_, model.means_ = weights, means.reshape(clusters, width)
    model.covariances_ = covariances if kind == "full" else np.array([np.diag(one) for one in covariances])
    model.precisions_cholesky_ = _compute_precision_cholesky(model.covariances_, kind)

    # The two calls that fit() makes for each iteration.
    times = []
    for _ in range(int(passes)):
        begun = time.perf_counter()
        # This version's responsibilities are doubles, which would make the products doubles too.
        model._m_step(rows, model._e_step(rows)[1].astype(precision, copy=False))
        model.precisions_cholesky_ = model.precisions_cholesky_.astype(precision, copy=False)
        times.append(time.perf_counter() - begun)
    return np.median(times), model.score(rows)


def whole_fit(rows, clusters, seed, shape, limit):
    # A small fit first, so that loading libraries and starting threads are not timed.
    GaussianMixture(2).fit(rows[:100])
    begun = time.perf_counter()
    signal.signal(signal.SIGALRM, lambda *_: (print(limit, "NaN"), sys.exit()))
    signal.alarm(int(limit))
    model = GaussianMixture(clusters, covariance_type=KINDS[shape], random_state=int(seed)).fit(rows)
    signal.alarm(0)
    return time.perf_counter() - begun, model.score(rows)


def variational_pass(rows, clusters):
    model = BayesianGaussianMixture(n_components=clusters, max_iter=1, random_state=0).fit(rows)
    return np.median(timeit.repeat(lambda: model._m_step(rows, model._e_step(rows)[1]), number=1, repeat=10)), model.score(rows)


def impute(rows, imputer, output):
    from sklearn.experimental import enable_iterative_imputer  # noqa: F401
    from sklearn.impute import IterativeImputer, KNNImputer

    # Neighbours are found by distance, so the columns are standardised first.
    means, spreads = np.nanmean(rows, axis=0), np.nanstd(rows, axis=0)
    filled = (KNNImputer(), IterativeImputer(random_state=0))[imputer].fit_transform((rows - means) / spreads)
    np.ascontiguousarray(means + spreads * filled).tofile(output)
    return ()


def sgemm_rate(size=2000):
    matrix, other = np.random.rand(2, size, size).astype("single")
    return 2 * size**3 / min(timeit.repeat(lambda: matrix @ other, number=1, repeat=8)) / 1e9


if sys.argv[1] == "sgemm":
    print(sgemm_rate())
else:
    command, rows_file, width, clusters, *rest = sys.argv[1:]
    commands = {"pass": one_pass, "fit": whole_fit, "variational": variational_pass, "impute": impute}
    print(*commands[command](np.fromfile(rows_file).reshape(-1, int(width)), int(clusters), *rest))
