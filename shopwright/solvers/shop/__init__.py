"""The shop scheduler: in what order, where and when each lot runs."""
