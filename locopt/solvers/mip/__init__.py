"""Mixed-integer programs, solved by HiGHS within a run's time."""
