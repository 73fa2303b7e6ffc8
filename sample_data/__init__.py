"""A synthetic fleet, and the seeded script that makes it."""
