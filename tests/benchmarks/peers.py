"""The same work in other programs. MetroloPy and Suncal are under the GPL, and none is a dependency."""

import math

import numpy as np

EQUATION = (
    "Phi = Phi_R*y/y_R*y_AR/y_A*(U*c/(R*J))**(-m)*(U_R*c/(R*J_R))**m_R*F_R/F"
    "*(1 - dsf_R - gamma_R*dt_R)/(1 - dsf - gamma_T*dt)"
)


def flux(v):
    lamp = v["Phi_R"] * v["y"] / v["y_R"] * v["y_AR"] / v["y_A"] * v["F_R"] / v["F"]
    lamp = (
        lamp
        * (v["U"] * v["c"] / (v["R"] * v["J"])) ** -v["m"]
        * (v["U_R"] * v["c"] / (v["R"] * v["J_R"])) ** v["m_R"]
    )
    return lamp * (1 - v["dsf_R"] - v["gamma_R"] * v["dt_R"]) / (1 - v["dsf"] - v["gamma"] * v["dt"])


def gtc(rows):
    """`rows` are symbol, value, u and degrees of freedom."""
    import GTC

    uncertain = {name: GTC.ureal(x, u, dof) for name, x, u, dof in rows if u}
    result = flux({name: x for name, x, _, _ in rows} | uncertain)
    return result.u, result.df, [GTC.rp.sensitivity(result, x) for x in uncertain.values()]


def suncal_model(rows):
    import suncal

    model = suncal.Model(EQUATION)
    for name, x, u, dof in rows:
        variable = model.var("gamma_T" if name == "gamma" else name).measure(x)
        if u and math.isfinite(dof):
            variable.typeb(dist="t", std=u * math.sqrt(dof / (dof - 2)), df=dof, degf=dof)
        elif u:
            variable.typeb(std=u)
    return model


def suncal_trials(rows, trials):
    run = suncal_model(rows).monte_carlo(trials)
    interval = run.expand("Phi", conf=0.9545)
    return float(interval.low), float(interval.high)


def metrolopy_trials(rows, trials):
    import metrolopy

    result = flux({name: metrolopy.gummy(x, u, dof=dof) if u else x for name, x, u, dof in rows})
    result.p, result.cimethod = 0.9545, "symmetric"
    metrolopy.gummy.simulate([result], trials)
    return tuple(result.cisim)


def punpy_chromaticity(values, correlation, weights, trials):
    """In its vectorised mode, which is its fastest."""
    import punpy

    def xy(spectra):
        xyz = weights @ spectra
        return xyz[:2] / xyz.sum(axis=0)

    propagation = punpy.MCPropagation(trials, parallel_cores=0)
    return np.ravel(propagation.propagate_standard(xy, [values], [0.01 * values], [correlation]))
