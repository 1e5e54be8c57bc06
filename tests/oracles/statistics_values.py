"""Writes the values that the statistics' tests expect. Needs numpy, pandas, scipy and statsmodels.

usage: python3 tests/oracles/statistics_values.py > engine/src/statistics/tests/expected.jsonl
"""

import json

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.proportion import confint_proportions_2indep, proportions_ztest


def table(rows, seed, shift=0.5, digits=3, offset=0.0):
    random = np.random.default_rng(seed)
    two = np.arange(rows) % 2
    x = random.normal(size=rows) + shift * two
    y = shift * x + random.gamma(2, size=rows)
    z = random.normal(size=rows) * 100
    won = (x + 2 * shift * random.normal(size=rows) > shift / 2).astype(int)
    numbers = {"x": (x + offset).round(digits), "y": y.round(digits), "z": z.round(digits)}
    return pd.DataFrame({**numbers, "two": two, "three": np.arange(rows) * 3 // rows, "won": won})


def tested(result):
    return {"statistic": result.statistic, "p_value": result.pvalue}


def with_interval(result):
    low, high = result.confidence_interval()
    return {**tested(result), "low": low, "high": high}


def t_tested(result):
    return {**with_interval(result), "df": result.df}


def proportions(frame):
    wins = frame.groupby("two").won.sum()
    rows = frame.groupby("two").won.count()
    statistic, p_value = proportions_ztest(wins, rows)
    low, high = confint_proportions_2indep(wins[0], rows[0], wins[1], rows[1], method="wald")
    return {"statistic": statistic, "p_value": p_value, "low": low, "high": high}


def fitted(fit):
    low, high = fit.conf_int().T.to_numpy()
    return {"estimate": fit.params, "std_error": fit.bse, "p_value": fit.pvalues, "low": low, "high": high}


def calls(frame):
    two = [group.x for _, group in frame.groupby("two")]
    three = [group.x for _, group in frame.groupby("three")]
    linear = sm.OLS(frame.y, sm.add_constant(frame[["x", "z"]])).fit()
    counts = pd.crosstab(frame.three, frame.won)
    expected = {
        "skewness(y) AS v": {"v": frame.y.skew()},
        "kurtosis(y) AS v": {"v": frame.y.kurt()},
        "skewness_pop(x) AS v": {"v": stats.skew(frame.x)},
        "kurtosis_pop(x) AS v": {"v": stats.kurtosis(frame.x)},
        "mad(y) AS v": {"v": stats.median_abs_deviation(frame.y)},
        "t_test(x, two)": t_tested(stats.ttest_ind(*two, equal_var=False)),
        "t_test_one(y, 2)": t_tested(stats.ttest_1samp(frame.y, 2)),
        "t_test_paired(y, z)": t_tested(stats.ttest_rel(frame.y, frame.z)),
        "proportion_test(won = 1, two)": proportions(frame),
        "mann_whitney(x, two)": tested(stats.mannwhitneyu(*two, method="asymptotic")),
        "anova(x, three)": tested(stats.f_oneway(*three)),
        "kruskal_wallis(x, three)": tested(stats.kruskal(*three)),
        "chi_square(three, won)": tested(stats.chi2_contingency(counts, correction=False)),
        "shapiro_wilk(y)": tested(stats.shapiro(frame.y)),
        "pearson_test(x, y)": with_interval(stats.pearsonr(frame.x, frame.y)),
        "spearman_test(x, y)": tested(stats.spearmanr(frame.x, frame.y)),
        "regression(y, x, z)": {**fitted(linear), "r_squared": [linear.rsquared] * 3},
    }
    if len(frame) > 20:
        logistic = sm.Logit(frame.won, sm.add_constant(frame[["y", "z"]])).fit(disp=0)
        expected["logistic_regression(won, y, z)"] = fitted(logistic)
    return expected


TABLES = {
    "plain": table(40, 1),
    "ties": table(60, 2, digits=0),
    "five_rows": table(5, 3),
    "ten_rows": table(10, 4),
    "tiny_p_values": table(300, 5, shift=6, digits=1),
    "large_offset": table(30, 6, offset=1e5),
}

for name, frame in TABLES.items():
    answers = {}
    for call, fields in calls(frame).items():
        answers[call] = {field: np.atleast_1d(values).astype(float).tolist() for field, values in fields.items()}
    print(json.dumps({"name": name, "csv": frame.to_csv(index=False), "answers": answers}))
