"""`python -m locopt.precompile`: fill numba's cache, so that no model's first solve has to wait."""

from locopt.projects.examples import EXAMPLES
from locopt.solve import solve
from locopt.solvers.weber.solve import warm_up


def main() -> None:
    for title in ("Kyiv", "Six stores", "Slovak towns", "Unit square"):
        inputs = EXAMPLES[title].inputs()
        solve(inputs.problem, inputs.model, time_limit=None)
    warm_up()


if __name__ == "__main__":
    main()
