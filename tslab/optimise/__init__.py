"""One search for every family, in `search`, and the methods with which it climbs.

| The likelihood comes as | Method |
|---|---|
| A sum of squares | `levenberg_marquardt` |
| Prediction errors and their variances | `fisher_scoring`, within bounds |
| Values with exact scores | `constrained_bfgs`, under linear constraints |
| Values alone | `quasi_newton`, within bounds; `newton` to finish |
"""
