"""Speed loss by ISO 19030 and the MISO model."""
