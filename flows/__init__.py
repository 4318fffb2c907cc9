"""The steps, their Prefect flows, the schedule and the command line."""
