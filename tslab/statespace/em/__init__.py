"""The EM algorithm for any state-space model."""
