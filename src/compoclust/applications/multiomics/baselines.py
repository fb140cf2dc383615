"""Other regressors, untuned, to set the elastic net against. Classes go in as 0 and 1."""

import warnings

import numpy as np
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, WhiteKernel
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR

from compoclust.methods.arrays import Floats


def baseline_predictions(name: str, X: Floats, y: Floats, new: Floats, seed: int) -> Floats:
    seed %= 2**32
    model = {
        "random_forest": RandomForestRegressor(200, max_features=0.33, random_state=seed),
        "gradient_boosting": GradientBoostingRegressor(max_features=0.33, random_state=seed),
        "svr": SVR(),
        "gaussian_process": GaussianProcessRegressor(
            1.0 * RBF(X.shape[1] ** 0.5) + WhiteKernel(0.1)
        ),
    }[name]
    scaled = TransformedTargetRegressor(
        make_pipeline(StandardScaler(), model), transformer=StandardScaler()
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # a kernel's parameter at its bound
        return np.asarray(scaled.fit(X, y).predict(new))
