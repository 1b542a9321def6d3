"""What a cancer registry publishes: life tables of patients, trends, tests and tables."""
