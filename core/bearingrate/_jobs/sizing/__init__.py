"""From a rating to a decision: loads, lives and the choice of a bearing."""
