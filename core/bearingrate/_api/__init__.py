"""The public functions: they read what the caller names, and run one job."""
