"""The life of a bearing or a shaft, and the choice of bearings: `life` and `select`."""
