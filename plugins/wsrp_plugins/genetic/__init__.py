"""The paper's algorithm: a folder for each role."""
