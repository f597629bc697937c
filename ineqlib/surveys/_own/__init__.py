"""A user's own survey: one file of incomes, or several waves described in a survey file."""
