"""Two mistakes inside the library itself, which no check of a claim that they falsify may pass."""

import qcd


def noisier_data(monkeypatch):
    """Simulate a Gaussian mean with 1.6 times the sd that its likelihood ratio assumes."""
    draw = qcd.GaussianMean.draw

    def noisier(family, rng, shape, parameter):
        return draw(qcd.GaussianMean(family.mean, 1.6 * family.sd), rng, shape, parameter)

    monkeypatch.setattr(qcd.GaussianMean, "draw", noisier)


def no_prior_factor(monkeypatch):
    """Drop the factor 1 / (1 - rho) from every detector, unknown to the solvers."""
    monkeypatch.setattr(qcd.detectors.Detector, "prior_rate", 0.0)
    monkeypatch.setattr(qcd.detectors.Detector, "_follows_the_stated_rule", lambda _: True)
