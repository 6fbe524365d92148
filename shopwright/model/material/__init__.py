"""Material: what orders take and give, what is short, and what a plan does to stock."""
