"""The public functions of endurance testing."""
