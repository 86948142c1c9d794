"""The same figures by statsmodels, from tables read by pandas: no code of ours lies between the bytes and these."""

from collections.abc import Callable, Mapping
from io import BytesIO
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from statsmodels.multivariate.pca import PCA
from statsmodels.regression.linear_model import OLS, WLS
from statsmodels.stats.oneway import anova_oneway
from statsmodels.stats.stattools import robust_kurtosis, robust_skewness
from statsmodels.stats.weightstats import DescrStatsW, ttest_ind
from statsmodels.tools.eval_measures import bias, rmse

Tables: TypeAlias = Mapping[str, bytes]
Opinion: TypeAlias = dict[str, Any]
"""`figures` and `groups`, as a case's file gives them."""


def _read(tables: Tables) -> pd.DataFrame:
    return pd.read_csv(BytesIO(tables["data"]))


def _described(values: Any) -> dict[str, Any]:
    described = DescrStatsW(values.to_numpy(), ddof=1)
    return {"mean": described.mean, "sd": described.std, "half_width": described.tconfint_mean()[1] - described.mean}


def _replicates(tables: Tables, options: Mapping[str, Any]) -> Opinion:
    values = _read(tables)["value"]
    n, skewness, kurtosis = len(values), robust_skewness(values.to_numpy())[0], robust_kurtosis(values.to_numpy())[0]
    corrected = {
        "skewness": float(skewness * np.sqrt(n * (n - 1)) / (n - 2)),
        "kurtosis": float(((n + 1) * kurtosis + 6) * (n - 1) / ((n - 2) * (n - 3))),
    }
    return {"groups": {"all": _described(values) | corrected}}


def _calibration(tables: Tables, options: Mapping[str, Any]) -> Opinion:
    data = _read(tables)
    x = data["concentration"].to_numpy(float)
    weights = x ** {None: 0, "1/x": -1, "1/x2": -2}[options.get("weights")]

    def fitted(design: Any) -> Any:
        return WLS(data["signal"].to_numpy(), design, weights / weights.mean()).fit(method="qr")

    model = options.get("model", "line")
    powers = {"origin": [1], "line": [0, 1], "quadratic": [0, 1, 2]}[model]
    curve = fitted(x[:, None] ** powers)
    figures = {"residual_sd": np.sqrt(curve.scale), "r_squared": curve.rsquared}
    for power, coefficient, sd in zip(powers, curve.params, curve.bse, strict=True):
        name = ("intercept", "slope", "quadratic")[power]
        figures |= {name: coefficient, f"{name}_sd": sd}
    levels = fitted((x[:, None] == np.unique(x)).astype(float))
    figures["lack_of_fit_f"], figures["lack_of_fit_p"], _ = levels.compare_f_test(curve)
    if model == "line":
        figures["mandel_f"], figures["mandel_p"], _ = fitted(x[:, None] ** [0, 1, 2]).compare_f_test(curve)
    return {"figures": figures}


def _trueness(tables: Tables, options: Mapping[str, Any]) -> Opinion:
    samples = _read(tables).groupby("sample")
    means = samples.mean()
    return {
        "figures": {name: of(means["found"], means["reference"]) for name, of in (("rmsep", rmse), ("bias", bias))},
        "groups": {name: {"half_width": _described(rows["found"])["half_width"]} for name, rows in samples},
    }


def _precision(tables: Tables, options: Mapping[str, Any]) -> Opinion:
    data = _read(tables)
    anova = OLS.from_formula("value ~ C(series)", data).fit()
    sizes = data.groupby("series").size()
    between = (anova.mse_model - anova.mse_resid) * (len(sizes) - 1) / (len(data) - (sizes**2).sum() / len(data))
    variances = {"repeatability": anova.mse_resid, "between": between, "reproducibility": anova.mse_resid + between}
    return {"groups": {"all": {"anova_f": anova.fvalue, **{f"{n}_sd": np.sqrt(v) for n, v in variances.items()}}}}


def _comparison(tables: Tables, options: Mapping[str, Any]) -> Opinion:
    groups = [rows["value"].to_numpy() for _, rows in _read(tables).groupby("group", sort=False)]
    figures = {}
    if len(groups) > 2:
        anova = anova_oneway(groups, use_var="equal")
        figures = {"anova_f": anova.statistic, "anova_p": anova.pvalue}
    elif options.get("paired"):
        figures["t"], figures["t_p"], _ = DescrStatsW(groups[0] - groups[1]).ttest_mean()
    else:
        figures["t"], figures["t_p"], _ = ttest_ind(*groups)
        figures["welch_t"], figures["welch_p"], _ = ttest_ind(*groups, usevar="unequal")
    return {"figures": figures}


def _channels(data: pd.DataFrame) -> Any:
    return data.filter(regex=r"^[0-9.]+$").to_numpy()


def _multiwave(tables: Tables, options: Mapping[str, Any]) -> Opinion:
    train, test = (_read(tables).query(f"set == '{name}'") for name in ("train", "test"))
    fit = OLS(train["reference"].to_numpy(), _channels(train)).fit(method="qr")
    error = rmse(fit.predict(_channels(test)), test["reference"].to_numpy())
    return {"figures": {"coefficients": list(fit.params), "rmsep": error}}


def _spectral_regression(tables: Tables, options: Mapping[str, Any]) -> Opinion:
    data = _read(tables)
    design, train = np.insert(_channels(data), 0, 1, axis=1), (data["set"] == "train").to_numpy()
    reference = data["reference"].to_numpy()
    fit = OLS(reference[train], design[train]).fit()
    left_out = fit.get_influence().resid_press
    errors = {"rmsecv": rmse(left_out, 0), "rmsep": rmse(fit.predict(design[~train]), reference[~train])}
    return {"figures": {"coefficients": list(fit.params), **errors}}


def _factor_analysis(tables: Tables, options: Mapping[str, Any]) -> Opinion:
    spectra = _channels(_read(tables))
    scaled = spectra / spectra.sum(axis=1, keepdims=True)
    return {"figures": {"eigenvalues": list(PCA(scaled, standardize=False, demean=False).eigenvals)}}


OPINIONS: dict[str, Callable[[Tables, Mapping[str, Any]], Opinion]] = {
    "replicates": _replicates,
    "calibration": _calibration,
    "trueness": _trueness,
    "precision": _precision,
    "comparison": _comparison,
    "multiwave": _multiwave,
    "spectral-regression": _spectral_regression,
    "factor-analysis": _factor_analysis,
}
