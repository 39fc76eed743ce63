"""Writes variational.csv: scikit-learn's variational fits to iris.csv, from the start that VariationalTests uses."""
import numpy as np
from scipy.special import betaln, gammaln, logsumexp
from sklearn.mixture import BayesianGaussianMixture
from sklearn.mixture._bayesian_mixture import _log_wishart_norm

rows = np.genfromtxt("iris.csv", delimiter=",", skip_header=1, usecols=range(4))
(count, width), clusters = rows.shape, 4
with open("variational.csv", "w") as output:
    for kind in ("dirichlet_process", "dirichlet_distribution"):
        for concentration, precision, degrees, scale, passes in ((0.25, 1, 4, 1, 3), (0.25, 1, 4, 1, 2000), (3, 0.1, 7.5, 2, 2000)):
            scatter = scale * np.cov(rows.T)
            model = BayesianGaussianMixture(
                n_components=clusters, reg_covar=0, weight_concentration_prior_type=kind, weight_concentration_prior=concentration,
                mean_precision_prior=precision, degrees_of_freedom_prior=degrees, covariance_prior=scatter)
            model._check_parameters(rows)
            scores = -0.5 * ((rows[:, None] - rows[[0, 60, 110, 140]]) ** 2).sum(axis=2)
            log_posteriors = scores - logsumexp(scores, axis=1, keepdims=True)
            for _ in range(passes):
                model._m_step(rows, log_posteriors)
                bound = model._compute_lower_bound(log_posteriors, None)
                log_posteriors = model._e_step(rows)[1]

            # scikit-learn leaves the constants out of its bound.
            wishart = _log_wishart_norm(np.array([degrees]), -0.5 * np.linalg.slogdet(scatter)[1], width)[0]
            bound += clusters * (wishart + 0.5 * width * np.log(precision)) - 0.5 * count * width * np.log(2 * np.pi)
            bound += (-clusters * betaln(1, concentration) if kind == "dirichlet_process"
                      else gammaln(clusters * concentration) - clusters * gammaln(concentration))
            model._set_parameters(model._get_parameters())
            figures = [kind == "dirichlet_process", concentration, precision, degrees, scale, passes, bound, *model.weights_,
                       *model.means_.ravel(), *model.covariances_.ravel(), *np.exp(log_posteriors[70])]
            print(*(repr(float(figure)) for figure in figures), sep=",", file=output)
