"""Results as documents and files, and the command `explain`."""
