"""The natural size of each variable and price of the operational model, for `pdhg`.

They come from the incident's own rates and numbers of teams. They decide how fast the method goes,
never where it ends, and each factor can be out by two at little cost. One that is not listed is taken
to count people.
"""

import numpy as np

from core.model.compiled import ROUTES, Compiled


def column_sizes(model: Compiled) -> np.ndarray:
    arrays = model.arrays
    sar, medical = (
        max(roster.available.mean(), 0.5) / len(roster.places) for roster in (arrays.sar, arrays.medical)
    )
    rescued, treated = sar * _rescue_rate(model), medical * arrays.treatment_rate.mean()
    all_treated = treated * len(arrays.medical.places)
    sizes = {
        "sar.at_work": sar,
        "sar.begin": 0.3 * sar,
        "medical.at_work": medical,
        "medical.begin": 0.3 * medical,
        "in_use": 0.3,
        "regret": all_treated / 30,
        "unfairness": all_treated / 10,
        "rescued": rescued,
        "site_queue": rescued,
        "flow": 0.3 * rescued,
        "treated": treated,
        "cts_queue": treated,
    }
    result = np.empty(len(model.value))
    for name, columns in model.columns.items():
        result[columns] = sizes.get(name.partition(".")[2], rescued)
    return result


def row_sizes(model: Compiled) -> np.ndarray:
    """In survivors for a unit of each row. Prices fall with the chance of survival as the hours pass."""
    arrays = model.arrays
    falling = arrays.urgency / arrays.urgency[0]
    falling = max(arrays.urgency[0], 1e-3) * np.maximum(falling, 0.01) ** 0.75
    first, team, medic = falling[:1], _rescue_rate(model) * falling, arrays.treatment_rate.mean() * falling
    ride = max(float(np.median(arrays.travel[arrays.usable])), 1) if arrays.usable.any() else 1
    sizes = {
        "sar.beginning": team,
        "sar.headcount": team,
        "medical.beginning": medic,
        "medical.headcount": medic,
        "room_for_teams": medic,
        "temporary_limit": medic[:1],
        "treatment_capacity": medic,
        "rescue_capacity": falling,
        "site_balance": falling,
        "cts_balance": falling,
        "ambulance_time": 0.3 * falling / ride,
        "fairness": np.array([0.6]),
        "worst_regret": np.array([1.2]),
    }
    weight = (arrays.probability + 0.1) / (arrays.probability + 0.1).sum()
    result = np.empty(len(model.row_stage))
    for name, rows in model.rows.items():
        result[rows] = np.resize(sizes.get(name.partition(".")[2], first / 2), len(rows))
    result[model.row_stage == ROUTES] = 0  # which leaves them out: they cost more time than they add truth
    return result * np.where(model.row_stage < 0, 1, weight[model.row_stage.clip(0)])


def _rescue_rate(model: Compiled) -> float:
    return max(float(model.arrays.rescue_rate.mean()), 0.1)
