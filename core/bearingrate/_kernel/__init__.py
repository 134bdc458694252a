"""The rule engine: what every feature stands on. It holds no method and no standard's rule."""
