"""Simulated customers and agents, and the traffic that they play."""
