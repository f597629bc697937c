"""Downloading: where the data come from, and what the data folder already holds."""
