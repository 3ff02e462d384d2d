"""The Kalman filter and smoother, and what they estimate."""
