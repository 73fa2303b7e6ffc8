"""Prefect flows, the command line and the loading of settings."""
