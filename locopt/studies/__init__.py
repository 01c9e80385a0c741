"""The papers' experiments, run on any problem. Each function returns a `Study`."""

from locopt.studies.balance import study_balance
from locopt.studies.bounds import study_bounds
from locopt.studies.rectangle import study_rectangle
from locopt.studies.rounding import study_rounding
from locopt.studies.starts import study_starts
from locopt.studies.study import Study

__all__ = ["Study", "study_balance", "study_bounds", "study_rectangle", "study_rounding", "study_starts"]
