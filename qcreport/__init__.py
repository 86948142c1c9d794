"""Method validation and quality control for analytical laboratories."""
