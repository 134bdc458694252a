"""The public functions of sizing."""
