"""The study's results as tables. Means and standard deviations (SD) are over the instances of one size."""

from collections.abc import Mapping
from dataclasses import asdict
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from core.study.sweep import PAPER_WEIGHTS
from core.study.trials import ROBUST, STOCHASTIC, UNPENALISED, Figures, Trial

# Table 3 of Baghaian & Rasay (2023). Sites: the stochastic and the robust objective.
PAPER_TABLE_3 = {
    5: (1311.576, 1280.122),
    10: (2551.302, 2372.238),
    15: (4103.426, 3899.39),
    20: (4108.97, 3997.533),
    30: (4385.25, 4070.434),
}
BY_SIZE, WEIGHTS, CLAIMS = "Stochastic and robust", "Weights", "Claims"
_NOISE = 1e-5  # of an objective: the tolerance of the LPs


class Finding(NamedTuple):
    note: str
    table: pd.DataFrame


def findings(results: Mapping[Trial, Figures]) -> dict[str, Finding]:
    """Tables by title, from instances whose solves are all finished."""
    solves = pd.DataFrame([asdict(trial) | figures for trial, figures in results.items()])
    solves = solves.sort_values(list(Trial.__dataclass_fields__)).astype({"bound": float})
    by_instance = solves.set_index(["sites", "seed"])
    published = dict(iter(by_instance.groupby(["variance_weight", "quota_weight"])))
    return {
        BY_SIZE: Finding(
            "The published model's objective: stochastic is lambda 0 and omega 10, robust is lambda 10 and "
            "omega 10. The paper's values can't be matched: it omits its survival table and its teams.",
            _by_size(published[STOCHASTIC], published[ROBUST]),
        ),
        WEIGHTS: Finding(
            "The published model's objective over the grid of the paper's Fig. 2.", _weights(solves)
        ),
        CLAIMS: Finding(
            "A comparison holds or fails only if one objective lies above the other's proven bound.",
            _claims(published),
        ),
        "Withheld": Finding(
            "Survivors that the robust plan's penalties withhold: with its teams where they are, and with "
            "the teams planned afresh.",
            _withheld(published[ROBUST], published[UNPENALISED]),
        ),
        "Average scenario": Finding(
            "The operational plan, against the plan for one average scenario scored on all six.",
            _against_average(by_instance[by_instance.model == "operational"]),
        ),
        "Solves": Finding(
            "Every solve. `firsthours generate` writes the incident of a size and seed.",
            solves.rename(columns=_header),
        ),
    }


def _header(key: str) -> str:
    special = {"variance_weight": "Lambda", "quota_weight": "Omega"}
    return special.get(key, key.replace("average_", "average plan's ").replace("_", " ").capitalize())


def _summary(figures: Mapping[str, pd.Series]) -> pd.DataFrame:
    by_size = pd.DataFrame(figures).groupby("sites")
    table = pd.DataFrame({"Instances": by_size.size()})
    for name in figures:
        table[name], table[f"{name}, SD"] = by_size[name].mean(), by_size[name].std()
    return table.rename_axis("Sites").reset_index()


def _by_size(stochastic: pd.DataFrame, robust: pd.DataFrame) -> pd.DataFrame:
    table = _summary(
        {
            "Stochastic": stochastic.objective,
            "Robust": robust.objective,
            "Ratio": robust.objective / stochastic.objective,
            "Ratio of the stochastic plan's poorest scenario": stochastic.fewest_survivors
            / stochastic.expected_survivors,
            "Range of survivors, stochastic": stochastic.most_survivors - stochastic.fewest_survivors,
            "Range of survivors, robust": robust.most_survivors - robust.fewest_survivors,
        }
    )
    paper = pd.DataFrame.from_dict(PAPER_TABLE_3, "index", columns=["Stochastic, paper", "Robust, paper"])
    paper["Ratio, paper"] = paper["Robust, paper"] / paper["Stochastic, paper"]
    return table.join(paper, on="Sites")


def _weights(solves: pd.DataFrame) -> pd.DataFrame:
    in_grid = solves[solves.variance_weight.isin(PAPER_WEIGHTS)]
    table = in_grid.groupby(["sites", "variance_weight", "quota_weight"]).objective.agg(
        ["size", "mean", "std"]
    )
    table = table.rename(columns={"size": "Instances", "mean": "Objective", "std": "Objective, SD"})
    return table.rename_axis(["Sites", "Lambda", "Omega"]).reset_index()


def _claims(published: Mapping[tuple, pd.DataFrame]) -> pd.DataFrame:
    robust = published[ROBUST]
    pairs = {"Robust lies below stochastic": [(robust, published[STOCHASTIC])]}
    for low, high in pairwise(PAPER_WEIGHTS):
        pairs[f"The objective falls as omega rises from {low} to {high}"] = [
            (published[weight, high], published[weight, low]) for weight in PAPER_WEIGHTS
        ]
    pairs["At lambda 0, it falls as omega rises from 0 to 10"] = [
        (published[STOCHASTIC], published[UNPENALISED])
    ]
    pairs["The robust objective grows from each size to the next"] = [
        (robust.loc[small], robust.loc[large]) for small, large in pairwise(robust.index.unique("sites"))
    ]
    rows = []
    for claim, comparisons in pairs.items():
        total = sum(len(lower) for lower, _ in comparisons)
        holds = sum(_proven_below(lower, higher) for lower, higher in comparisons)
        fails = sum(_proven_below(higher, lower) for lower, higher in comparisons)
        rows.append((claim, total, holds, total - holds - fails, fails))
    return pd.DataFrame(rows, columns=["Claim", "Comparisons", "Holds", "Level", "Fails"])


def _proven_below(lower: pd.DataFrame, higher: pd.DataFrame) -> int:
    return int((higher.objective - lower.bound > _NOISE * higher.objective.abs()).sum())


def _withheld(robust: pd.DataFrame, unpenalised: pd.DataFrame) -> pd.DataFrame:
    return _summary(
        {
            "Expected survivors": robust.expected_survivors,
            "Withheld by the same teams": robust.withheld,
            "Withheld (%)": 100 * robust.withheld / (robust.expected_survivors + robust.withheld),
            "Gained by planning with no penalties": unpenalised.expected_survivors
            - robust.expected_survivors,
        }
    )


def _against_average(plans: pd.DataFrame) -> pd.DataFrame:
    gain = plans.expected_survivors - plans.average_expected_survivors
    return _summary(
        {
            "Expected survivors": plans.expected_survivors,
            "Average plan's expected survivors": plans.average_expected_survivors,
            "Gain": gain,
            "Gain (%)": 100 * gain / plans.average_expected_survivors,
            "Worst regret": plans.worst_regret,
            "Average plan's worst regret": plans.average_worst_regret,
            "Gap (%)": 100 * (plans.bound - plans.objective) / plans.bound,
        }
    )
