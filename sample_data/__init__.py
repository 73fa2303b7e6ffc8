"""A synthetic fleet, and the seeded script that makes it: `python -m aisfuel.sample_data.make`."""

from pathlib import Path

FOLDER = Path(__file__).with_name("fleet")
