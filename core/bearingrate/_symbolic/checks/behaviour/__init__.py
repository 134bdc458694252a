"""How a result behaves inside its limits: searched for faults, bounded, and witnessed."""
