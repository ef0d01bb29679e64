"""Linear and integer programs, solved in HiGHS."""
