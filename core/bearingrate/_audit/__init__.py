"""Testing makers' claims: `audit`, and the records that it can replay."""
