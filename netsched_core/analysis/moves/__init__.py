"""Changes to a plan: which to make, what each saves, and why."""
