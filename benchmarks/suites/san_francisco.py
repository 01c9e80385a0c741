"""Four models on the road distances of spopt's San Francisco example, against its published answers."""

from pathlib import Path

import pandas as pd

from benchmarks.report import table
from locopt import Problem, solve
from locopt.distances.matrix import Matrix
from locopt.models.max_cover import MaxCover
from locopt.models.p_center import PCenter
from locopt.models.p_median import PMedian
from locopt.models.set_cover import SetCover

_PUBLISHED = (
    (PMedian(p=4), "2,848,268,129.7145", "2, 11, 12, 15"),
    (PCenter(p=4), "7,403.0638", "7, 11, 13, 15"),
    (MaxCover(p=4, radius=5000), "875,247", "2, 11, 12, 15"),
    (SetCover(radius=5000), "8", ""),
)


def run(data: Path) -> str:
    path = data / "planner-files/spopt_sf/SF_network_distance_candidateStore_16_censusTract_205_new.csv"
    trips = pd.read_csv(path, dtype={"DestinationName": str})
    markets = trips.groupby("DestinationName")["demand"].first().rename_axis("name").reset_index()
    matrix = Matrix(trips.pivot(index="DestinationName", columns="name", values="distance"), unit="m")
    problem, rows = Problem(markets, geographic=False, distances=matrix), []
    for model, objective, stores in _PUBLISHED:
        plan = solve(problem, model, time_limit=None)
        numbers = sorted(int(name.removeprefix("Store_")) for name in plan.storages["name"])
        found = f"{plan.objective:,.4f}".removesuffix(".0000"), ", ".join(map(str, numbers))
        rows.append((f"`{model.name}`", objective, found[0], stores, found[1], plan.verdict))
    return (
        "## San Francisco\n\n"
        "205 census tracts, 16 stores and their road matrix, from spopt: p = 4, radius 5,000 m.\n\n"
        + table(("Model", "Published", "locopt", "Published stores", "locopt's stores", "Verdict"), rows)
    )
